import type { ReactNode } from 'react';
import type { Tab } from '../../core/contract';
import { useCodeCommands } from '../features/code';
import { ConnectionGate, TargetLine } from '../features/connections';
import { moveAmongTabs } from '../ui/tab-keys';
import styles from './App.module.css';
import { Boundary } from './Boundary';
import { SECTIONS } from './sections';
import { updateTab } from './workspace';

export function TabContent({ tab }: { readonly tab: Tab }): ReactNode {
  const section = SECTIONS.find(({ id }) => id === tab.section) ?? SECTIONS[0];
  useCodeCommands(tab);
  return (
    <div className="pane">
      <div className={styles.sections}>
        <div role="tablist" aria-label="Sections" onKeyDown={moveAmongTabs}>
          {SECTIONS.map(({ id, label, icon: Icon }) => (
            <button
              key={id}
              type="button"
              role="tab"
              aria-selected={id === section.id}
              tabIndex={id === section.id ? 0 : -1}
              onClick={() => updateTab(tab.id, { section: id })}
            >
              <Icon />
              {label}
            </button>
          ))}
        </div>
        <TargetLine target={tab.target} />
      </div>
      <Boundary key={section.id}>
        <ConnectionGate id={tab.target.connectionId}>
          <section.Content tab={tab} />
        </ConnectionGate>
      </Boundary>
    </div>
  );
}
