import type { ReactNode } from 'react';
import { Explorer } from '../features/explorer';
import { FileDrop } from '../features/transfer';
import { OverlayHost } from '../ui/OverlayHost';
import styles from './App.module.css';
import { Boundary } from './Boundary';
import { Split } from './Split';
import { StatusBar } from './StatusBar';
import { TabContent } from './TabContent';
import { TabStrip } from './TabStrip';
import { useAppCommands } from './use-app-commands';
import { Welcome } from './Welcome';
import { useActiveTab } from './workspace';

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
          <TabContent key={tab.id} tab={tab} />
        </>
      ) : (
        <Welcome />
      )}
    </main>
  );
}
