import type { TemplateView } from '../api.js';
import { Dialog } from '../ui/dialog.js';
import { Facts, Notice, type Fact } from '../ui/page.js';
import { readable } from './draft.js';
import { leavesOf } from './parts.js';
import { bodyOf } from './template-api.js';
import type { Question } from './use-save.js';

interface SaveDialogProps {
  question: Question;
  onSave: () => void;
  onTakeTheirs: (theirs: TemplateView) => void;
  onClose: () => void;
}

export function SaveDialog({ question, onSave, onTakeTheirs, onClose }: SaveDialogProps) {
  const back = (
    <button class="button" autofocus onClick={onClose}>
      Go back
    </button>
  );
  if ('warnings' in question) {
    return (
      <Dialog title="This may make sends fail" onClose={onClose}>
        {question.warnings.map((warning) => (
          <Notice key={warning} tone="warn">
            {warning}
          </Notice>
        ))}
        <div class="row end">
          {back}
          <button class="button danger" onClick={onSave}>
            Save anyway
          </button>
        </div>
      </Dialog>
    );
  }

  const { theirs, sent } = question;
  return (
    <Dialog
      title={`Someone else ${theirs ? `saved version ${theirs.version}` : 'deleted this template'}`}
      onClose={onClose}
    >
      <p>
        Your changes are not saved.{' '}
        {theirs ? 'Where their version differs from yours, it reads:' : 'Saving them restores it.'}
      </p>
      {theirs && (
        <div class="differences" role="group" aria-label="Their version" tabIndex={0}>
          <Facts facts={differences(bodyOf(theirs), readable(sent.source))} />
        </div>
      )}
      <div class="row end">
        {back}
        {theirs && (
          <button class="button" onClick={() => onTakeTheirs(theirs)}>
            Discard mine
          </button>
        )}
        <button class="button danger" onClick={onSave}>
          {theirs ? 'Replace theirs' : 'Save anyway'}
        </button>
      </div>
    </Dialog>
  );
}

function differences(theirs: object, mine: object = {}): Fact[] {
  const [their, my] = [new Map(leavesOf(theirs)), new Map(leavesOf(mine))];
  return [...new Set([...their.keys(), ...my.keys()])]
    .filter((path) => their.get(path) !== my.get(path))
    .map((path) => [path, their.has(path) ? String(their.get(path)) : <em>Not set</em>]);
}
