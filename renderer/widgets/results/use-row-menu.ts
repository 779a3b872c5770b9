import { useState } from 'react';
import { type MenuEntry, type OpenMenu, openMenu, useOverlays } from '../../ui/overlays';

type OpenAt<Spot> = (
  spot: Spot,
  at: Parameters<typeof openMenu>[0],
  entries: readonly MenuEntry[],
) => void;

/** Opens a menu for one spot of a selection, and gives that spot for as long as the menu is open. */
export function useRowMenu<Spot>(): [marked: Spot | undefined, open: OpenAt<Spot>] {
  const [opened, setOpened] = useState<{ spot: Spot; menu: OpenMenu | undefined }>();
  const isOpen = useOverlays(({ menu }) => menu !== undefined && menu === opened?.menu);
  const open: OpenAt<Spot> = (spot, at, entries) => {
    openMenu(at, entries);
    setOpened({ spot, menu: useOverlays.getState().menu });
  };
  return [isOpen ? opened?.spot : undefined, open];
}
