import type { ReactNode } from 'react';
import type { Tab } from '../../../core/contract';
import type { SampledField } from '../../../core/schema';
import { printDocument } from '../../../core/syntax';
import { CodeView } from '../../ui/Code';
import { compiledQuery } from '../query';

interface BuilderPanelProps {
  readonly tab: Tab;
  readonly fields: readonly SampledField[];
}

export function BuilderPanel({ tab }: BuilderPanelProps): ReactNode {
  const { filter } = compiledQuery(tab.query);
  return filter && <CodeView label="Preview" text={printDocument(filter, 'relaxed')} />;
}
