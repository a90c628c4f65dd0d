const PATHS = {
  bell: 'M6 10a6 6 0 0 1 12 0v3.5l1.8 3.5H4.2L6 13.5zM10 20.2a2.6 2.6 0 0 0 4 0',
  check: 'm5 12.5 4.5 4.5L19 7.5',
  unread: 'M4 6h16v12H4zm0 1 8 6 8-6',
  archive: 'M4 5h16v4H4zM5.5 9v10h13V9M10 13h4',
  close: 'm6 6 12 12M18 6 6 18',
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
