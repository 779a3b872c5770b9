import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { STAGE_KINDS, type Stage } from '../../../core/pipeline';
import { changeStages, filterAsStage } from '../../state/tab/pipeline';
import { Button } from '../../ui/Button';
import { PickList } from '../../ui/PickList';
import { Popover } from '../../ui/Popover';
import { type ComboboxChoice, rankChoices } from '../../widgets/builder/inputs/choices';
import styles from './Aggregate.module.css';

export function AddStage({ tabId }: { readonly tabId: string }): ReactNode {
  return (
    <Popover label="Add a stage" width={380} trigger={<Button icon={Plus}>Add stage</Button>}>
      {(close) => <StagePicker tabId={tabId} onPicked={close} />}
    </Popover>
  );
}

function StagePicker({
  tabId,
  onPicked,
}: {
  readonly tabId: string;
  readonly onPicked: () => void;
}): ReactNode {
  const [text, setText] = useState('');
  const choice = (
    label: string,
    { operator, body }: Pick<Stage, 'operator' | 'body'>,
  ): ComboboxChoice => ({
    text: operator.slice(1),
    detail: label,
    searchesDetail: true,
    pick: () => {
      onPicked();
      changeStages(tabId, (all) => [
        ...all,
        { id: crypto.randomUUID(), operator, body, enabled: true },
      ]);
    },
  });
  const filter = filterAsStage(tabId);
  const kinds = Object.entries(STAGE_KINDS).map(([operator, [label, body]]) =>
    choice(label, { operator, body }),
  );
  const choices = filter
    ? kinds.toSpliced(1, 0, choice('The filter under Documents', filter))
    : kinds;
  const entries = rankChoices(choices, text.trim().replace(/^\$/, '')).map(
    ({ text: name, detail = '', pick }) => ({
      key: detail,
      run: pick,
      content: (
        <>
          <span className="grow truncate">{detail}</span>
          <code className="muted">${name}</code>
        </>
      ),
    }),
  );
  return (
    <div className={styles.stagePicker}>
      <PickList
        label="Stage"
        search={{ text, placeholder: 'Search by operator or purpose', onChange: setText }}
        groups={{ '': entries }}
        empty="No such stage. Type it under Text and code."
      />
    </div>
  );
}
