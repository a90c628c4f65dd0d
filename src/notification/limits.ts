const MIB = 1024 * 1024;

/** Every size that a caller can run into. docs/api.md states them. */
export const LIMITS = {
  bodyBytes: 16 * MIB,
  bodyBytesAtOnce: 32 * MIB,
  pageBytes: 16 * MIB,
  jsonValues: 250_000,
  headerSeconds: 10,
  requestSeconds: 30,
  attachmentBytes: 10 * MIB,
  attachments: 20,
  textLength: 2 * MIB,
  lineLength: 2048,
  labelLength: 255,
  nesting: 32,
  copyRecipients: 50,
  headers: 50,
  devices: 1000,
  methods: 10,
  mapEntries: 50,
  batch: 1000,
  batchDeliveries: 20_000,
  digestItems: 100,
  inboxItems: 1000,
  inboxBodyLength: 10_000,
  inboxDataBytes: 16 * 1024,
  inboxStreamsPerUser: 20,
} as const;
