import { FileText, type LucideIcon } from 'lucide-react';
import type { ComponentType } from 'react';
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
];
