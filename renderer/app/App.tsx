import type { ReactNode } from 'react';
import { ConnectionGate } from '../features/connections/ConnectionGate';
import { Explorer } from '../features/explorer/Explorer';
import { FileDrop } from '../features/transfer/FileDrop';
import { isScriptTab, useActiveTab } from '../state/workspace';
import { OverlayHost } from '../ui/OverlayHost';
import { onDemand } from '../ui/on-demand';
import { Split } from '../widgets/Split';
import styles from './App.module.css';
import { Boundary } from './Boundary';
import { StatusBar } from './StatusBar';
import { TabContent } from './TabContent';
import { TabStrip } from './TabStrip';
import { useAppCommands } from './use-app-commands';
import { Welcome } from './Welcome';

const ScriptTab = onDemand(async () => (await import('../features/scripts/ScriptTab')).ScriptTab);

const explorer = <Explorer />;

export function App(): ReactNode {
  useAppCommands();
  return (
    <div className={styles.app}>
      <Split
        id="explorer"
        label="the sidebar"
        at="left"
        side={explorer}
        size={228}
        minSize={170}
        minMainSize={500}
      >
        <Main />
      </Split>
      <StatusBar />
      <FileDrop />
      <Boundary>
        <OverlayHost />
      </Boundary>
    </div>
  );
}

function Main(): ReactNode {
  const tab = useActiveTab();
  return (
    <main className="pane">
      {tab ? (
        <>
          <TabStrip />
          {isScriptTab(tab) ? (
            <Boundary key={tab.id}>
              <ConnectionGate id={tab.target.connectionId}>
                <ScriptTab tab={tab} />
              </ConnectionGate>
            </Boundary>
          ) : (
            <TabContent key={tab.id} tab={tab} />
          )}
        </>
      ) : (
        <Welcome />
      )}
    </main>
  );
}
