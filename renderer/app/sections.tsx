import { ChartColumn, FileText, KeyRound, PencilLine, ShieldCheck, Workflow } from 'lucide-react';
import type { ComponentType } from 'react';
import type { Tab } from '../../core/contract';
import { DocumentsSection } from '../features/documents/DocumentsSection';
import { EditorHost } from '../features/editor/EditorHost';
import type { SectionLabel } from '../state/screens';
import { EmptyState } from '../ui/Feedback';
import { onDemand } from '../ui/on-demand';

interface Section extends SectionLabel {
  readonly Content: ComponentType<{ readonly tab: Tab }>;
}

const OPENING = <EmptyState title="Opening" />;

/** The parts of a collection's tab. All but the first load when they are first shown. */
export const SECTIONS: readonly [Section, ...Section[]] = [
  {
    id: 'documents',
    label: 'Documents',
    icon: FileText,
    Content: ({ tab }) => <DocumentsSection tab={tab} EditorHost={EditorHost} />,
  },
  {
    id: 'update',
    label: 'Update',
    icon: PencilLine,
    Content: onDemand(
      async () => (await import('../features/update/UpdateSection')).UpdateSection,
      OPENING,
    ),
  },
  {
    id: 'aggregate',
    label: 'Aggregate',
    icon: Workflow,
    Content: onDemand(
      async () => (await import('../features/aggregate/AggregateSection')).AggregateSection,
      OPENING,
    ),
  },
  {
    id: 'indexes',
    label: 'Indexes',
    icon: KeyRound,
    Content: onDemand(
      async () => (await import('../features/indexes/IndexesSection')).IndexesSection,
      OPENING,
    ),
  },
  {
    id: 'schema',
    label: 'Schema',
    icon: ChartColumn,
    Content: onDemand(
      async () => (await import('../features/schema/SchemaSection')).SchemaSection,
      OPENING,
    ),
  },
  {
    id: 'validation',
    label: 'Validation',
    icon: ShieldCheck,
    Content: onDemand(
      async () => (await import('../features/validation/ValidationSection')).ValidationSection,
      OPENING,
    ),
  },
];
