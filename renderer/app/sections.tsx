import {
  ChartColumn,
  FileText,
  KeyRound,
  type LucideIcon,
  PencilLine,
  ShieldCheck,
  Workflow,
} from 'lucide-react';
import { type ComponentType, lazy } from 'react';
import type { Tab } from '../../core/contract';
import { DocumentsSection } from '../features/documents';

export interface Section {
  readonly id: string;
  readonly label: string;
  readonly icon: LucideIcon;
  readonly Content: ComponentType<{ readonly tab: Tab }>;
}

/** The parts of a collection's tab. All but the first load when they are first shown. */
export const SECTIONS: readonly [Section, ...Section[]] = [
  { id: 'documents', label: 'Documents', icon: FileText, Content: DocumentsSection },
  {
    id: 'update',
    label: 'Update',
    icon: PencilLine,
    Content: lazy(async () => ({ default: (await import('../features/update')).UpdateSection })),
  },
  {
    id: 'aggregate',
    label: 'Aggregate',
    icon: Workflow,
    Content: lazy(async () => ({
      default: (await import('../features/aggregate')).AggregateSection,
    })),
  },
  {
    id: 'indexes',
    label: 'Indexes',
    icon: KeyRound,
    Content: lazy(async () => ({ default: (await import('../features/indexes')).IndexesSection })),
  },
  {
    id: 'schema',
    label: 'Schema',
    icon: ChartColumn,
    Content: lazy(async () => ({ default: (await import('../features/schema')).SchemaSection })),
  },
  {
    id: 'validation',
    label: 'Validation',
    icon: ShieldCheck,
    Content: lazy(async () => ({
      default: (await import('../features/validation')).ValidationSection,
    })),
  },
];
