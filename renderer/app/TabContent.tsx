import type { ReactNode } from 'react';
import type { Tab } from '../../core/contract';
import { ConnectionGate } from '../features/connections/ConnectionGate';
import { useCommand } from '../state/commands';
import { pageScope, watchCollection } from '../state/pages';
import { showDialog } from '../state/screens';
import { openCSharp } from '../state/tab/csharp';
import { targetKey } from '../state/target';
import { updateTab } from '../state/workspace';
import { useFocusHandover } from '../ui/focus-request';
import { moveAmongTabs } from '../ui/tab-keys';
import { TargetLine } from '../widgets/ConnectionMarks';
import styles from './App.module.css';
import { Boundary } from './Boundary';
import { HistoryButtons } from './HistoryButtons';
import { PAGE_SECTIONS, SECTIONS } from './sections';

export function TabContent({ tab }: { readonly tab: Tab }): ReactNode {
  const scope = pageScope(tab.target);
  const sections = scope ? PAGE_SECTIONS[scope] : SECTIONS;
  const section = sections.find(({ id }) => id === tab.section) ?? sections[0];
  useCommand('readCSharp', scope ? undefined : () => openCSharp(tab.id));
  useCommand(
    'checkClasses',
    scope ? undefined : () => showDialog('readCSharp', { tabId: tab.id, view: 'classes' }),
  );
  useCommand(
    'generateClasses',
    scope ? undefined : () => showDialog('generateClasses', { target: tab.target }),
  );
  useCommand('watchChanges', scope ? undefined : () => watchCollection(tab.target));
  useFocusHandover();
  return (
    <div className="pane">
      <div className={styles.sections}>
        {!scope && <HistoryButtons tab={tab} />}
        <div role="tablist" aria-label="Sections" onKeyDown={moveAmongTabs}>
          {sections.map(({ id, label, icon: Icon }) => (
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
      <Boundary key={section.id + targetKey(tab.target)}>
        <ConnectionGate id={tab.target.connectionId}>
          <section.Content tab={tab} />
        </ConnectionGate>
      </Boundary>
    </div>
  );
}
