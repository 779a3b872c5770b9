import {
  Activity,
  ChartColumn,
  FileText,
  KeyRound,
  ListChecks,
  PencilLine,
  Radio,
  ShieldCheck,
  Table2,
  Timer,
  Users,
  Waypoints,
  Workflow,
} from 'lucide-react';
import type { ComponentType } from 'react';
import type { Tab } from '../../core/contract';
import { DocumentsSection } from '../features/documents/DocumentsSection';
import { EditorHost } from '../features/editor/EditorHost';
import type { PageId } from '../state/pages';
import type { SectionId, SectionLabel } from '../state/screens';
import { EmptyState } from '../ui/Feedback';
import { onDemand } from '../ui/on-demand';

interface Section<Id extends string = SectionId> extends SectionLabel<Id> {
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

/** The parts of a database's tab, and of a server's. */
export const PAGE_SECTIONS: Readonly<
  Record<'database' | 'server', readonly [Section<PageId>, ...Section<PageId>[]]>
> = {
  database: [
    {
      id: 'overview',
      label: 'Overview',
      icon: Table2,
      Content: onDemand(
        async () => (await import('../features/database/OverviewSection')).OverviewSection,
        OPENING,
      ),
    },
    {
      id: 'diagram',
      label: 'Diagram',
      icon: Waypoints,
      Content: onDemand(
        async () => (await import('../features/database/DiagramSection')).DiagramSection,
        OPENING,
      ),
    },
    {
      id: 'changes',
      label: 'Changes',
      icon: Radio,
      Content: onDemand(
        async () => (await import('../features/watch/WatchSection')).WatchSection,
        OPENING,
      ),
    },
    {
      id: 'slow',
      label: 'Slow queries',
      icon: Timer,
      Content: onDemand(
        async () =>
          (await import('../features/slow-queries/SlowQueriesSection')).SlowQueriesSection,
        OPENING,
      ),
    },
  ],
  server: [
    {
      id: 'status',
      label: 'Status',
      icon: Activity,
      Content: onDemand(
        async () => (await import('../features/server/StatusSection')).StatusSection,
        OPENING,
      ),
    },
    {
      id: 'operations',
      label: 'Running operations',
      icon: ListChecks,
      Content: onDemand(
        async () => (await import('../features/server/OperationsSection')).OperationsSection,
        OPENING,
      ),
    },
    {
      id: 'accounts',
      label: 'Users and roles',
      icon: Users,
      Content: onDemand(
        async () => (await import('../features/server/accounts/AccountsSection')).AccountsSection,
        OPENING,
      ),
    },
  ],
};
