import type { ComponentProps, ReactNode } from 'react';
import { Popover } from '../../ui/Popover';
import { SavedList } from './SavedList';

type SavedPopoverProps = Omit<ComponentProps<typeof SavedList>, 'onOpened'> &
  Pick<ComponentProps<typeof Popover>, 'trigger' | 'align'>;

export function SavedPopover({ trigger, align, ...list }: SavedPopoverProps): ReactNode {
  return (
    <Popover label="Queries and pipelines" width={520} align={align} trigger={trigger}>
      {(close) => <SavedList {...list} onOpened={close} />}
    </Popover>
  );
}
