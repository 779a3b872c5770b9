import { FolderOpen, RefreshCw, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, reportError } from '../../state/api';
import type { ProjectSummary } from '../../state/csharp/project';
import { changeSettings, useSettings } from '../../state/settings';
import type { LoadedValue } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { Select, toOptions } from '../../ui/Controls';
import { plural } from '../../ui/format';

const DRIVERS = toOptions({ 3: 'Driver 3.x', 2: 'Driver 2.x' });

export function DriverChoice(): ReactNode {
  const driver = useSettings(({ csharpDriver = 3 }) => csharpDriver);
  return (
    <Select
      small
      aria-label="Driver version"
      value={`${driver}`}
      options={DRIVERS}
      onChange={(value) => changeSettings({ csharpDriver: value === '2' ? 2 : 3 })}
    />
  );
}

/** The folder that classes are read from, and the driver that the code is meant for. */
export function ProjectBar({
  value: project,
  busy,
  reload,
}: LoadedValue<ProjectSummary>): ReactNode {
  const change = (name: 'csharp/choose-project' | 'csharp/forget-project'): void =>
    void call(name, undefined).then(reload, reportError);
  const folder = project?.folder;
  return (
    <div className="row">
      <Button
        small
        icon={FolderOpen}
        busy={busy && project !== undefined}
        title={folder}
        onClick={() => change('csharp/choose-project')}
      >
        {folder ? (folder.split(/[\\/]/).findLast(Boolean) ?? folder) : 'Choose a project folder…'}
      </Button>
      {folder && (
        <>
          <span className="caption truncate">{plural(project.files, 'C# file')}</span>
          <IconButton small icon={RefreshCw} label="Read the folder again" onClick={reload} />
          <IconButton
            small
            icon={X}
            label="Forget the folder"
            onClick={() => change('csharp/forget-project')}
          />
        </>
      )}
      <span className="grow" />
      <DriverChoice />
    </div>
  );
}
