import { Monitor, Moon, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { uuidToBinary } from '../../../core/bson';
import type { Settings } from '../../../core/contract';
import { DATE_FORMATS, formatDate, previewValue, resolveTimeZone } from '../../../core/display';
import { changeSettings, UUID_CHOICES, useSettings } from '../../state/settings';
import { Checkbox, Field, Segmented, Select, type SelectOption } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';

const THEMES: readonly SelectOption<Settings['theme']>[] = [
  { value: 'system', label: 'System', icon: Monitor },
  { value: 'light', label: 'Light', icon: Sun },
  { value: 'dark', label: 'Dark', icon: Moon },
];

const EXAMPLE_DATE = BigInt(Date.UTC(2031, 6, 24, 14, 30));
const EXAMPLE_UUID = uuidToBinary('00010203-0405-0607-0809-0a0b0c0d0e0f', 'python');

export function SettingsDialog({ onClose }: { readonly onClose: () => void }): ReactNode {
  const settings = useSettings();
  const zones = [
    { value: 'UTC', label: 'UTC' },
    {
      value: 'local',
      label: `This computer (${resolveTimeZone({ ...settings, timeZone: 'local' })})`,
    },
    ...Intl.supportedValuesOf('timeZone').flatMap((zone) =>
      zone === 'UTC' ? [] : [{ value: zone, label: zone }],
    ),
  ];
  const formats = DATE_FORMATS.map((value) => ({
    value,
    label: formatDate(EXAMPLE_DATE, { ...settings, dateFormat: value }),
  }));
  return (
    <Dialog title="Settings" onClose={onClose}>
      <div className="stack" style={{ gap: 4 }}>
        <span className="heading" style={{ fontWeight: 500 }}>
          Theme
        </span>
        <Segmented
          label="Theme"
          value={settings.theme}
          options={THEMES}
          onChange={(theme) => changeSettings({ theme })}
        />
      </div>
      <Field label="Time zone" help="Dates are shown in this zone, and typed dates are read in it.">
        <Select
          value={settings.timeZone}
          options={zones}
          onChange={(timeZone) => changeSettings({ timeZone })}
        />
      </Field>
      <Field label="Date format">
        <Select
          value={settings.dateFormat}
          options={formats}
          onChange={(dateFormat) => changeSettings({ dateFormat })}
        />
      </Field>
      <Field
        label="Legacy UUIDs"
        help={
          <>
            Older drivers each stored UUIDs in their own byte order. Choose the driver that wrote
            your data. An example then looks like this:{' '}
            <code>{previewValue(EXAMPLE_UUID, settings, 60)}</code>
          </>
        }
      >
        <Select
          value={settings.uuidOrder}
          options={UUID_CHOICES}
          onChange={(uuidOrder) => changeSettings({ uuidOrder })}
        />
      </Field>
      <div className="stack" style={{ gap: 4 }}>
        <Checkbox
          checked={settings.newestFirst ?? false}
          onChange={(newestFirst) => changeSettings({ newestFirst })}
        >
          Open collections newest first
        </Checkbox>
        <p className="caption">
          New tabs sort by _id downwards. With ObjectIds, that puts the latest documents on top.
        </p>
      </div>
    </Dialog>
  );
}
