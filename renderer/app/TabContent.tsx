import type { ReactNode } from 'react';
import type { Tab } from '../../core/contract';
import { ConnectionGate } from '../features/connections/ConnectionGate';
import { useCommand } from '../state/commands';
import { showDialog, showSection } from '../state/screens';
import { openCSharp } from '../state/tab/csharp';
import { targetKey } from '../state/target';
import { moveAmongTabs } from '../ui/tab-keys';
import { TargetLine } from '../widgets/ConnectionMarks';
import styles from './App.module.css';
import { Boundary } from './Boundary';
import { HistoryButtons } from './HistoryButtons';
import { SECTIONS } from './sections';

export function TabContent({ tab }: { readonly tab: Tab }): ReactNode {
  const section = SECTIONS.find(({ id }) => id === tab.section) ?? SECTIONS[0];
  useCommand('readCSharp', () => openCSharp(tab.id));
  useCommand('checkClasses', () => showDialog('readCSharp', { tabId: tab.id, view: 'classes' }));
  useCommand('generateClasses', () => showDialog('generateClasses', { target: tab.target }));
  return (
    <div className="pane">
      <div className={styles.sections}>
        <HistoryButtons tab={tab} />
        <div role="tablist" aria-label="Sections" onKeyDown={moveAmongTabs}>
          {SECTIONS.map(({ id, label, icon: Icon }) => (
            <button
              key={id}
              type="button"
              role="tab"
              aria-selected={id === section.id}
              tabIndex={id === section.id ? 0 : -1}
              onClick={() => showSection(tab.id, id)}
            >
              <Icon />
              {label}
            </button>
          ))}
        </div>
        <TargetLine target={tab.target} />
      </div>
      <Boundary key={section.id + targetKey(tab.target)}>
        <ConnectionGate id={tab.target.connectionId}>
          <section.Content tab={tab} />
        </ConnectionGate>
      </Boundary>
    </div>
  );
}
