import type { Tab } from '../../../../core/contract';
import { onDemand } from '../../../ui/on-demand';
import { openDialog } from '../../../ui/overlays';

const SearchDialog = onDemand(async () => (await import('./SearchDialog')).SearchDialog);

export function searchAllFields({ id, target }: Tab, text = ''): void {
  void openDialog((close) => (
    <SearchDialog tabId={id} target={target} initialText={text} onClose={close} />
  ));
}
