import { type ReactNode, useRef, useState } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import { useWorkspace } from '../state/workspace';
import styles from './Split.module.css';

interface SplitProps {
  /** The side panel's size is remembered under this name. */
  readonly id: string;
  readonly label: string;
  readonly at: 'left' | 'right' | 'top' | 'bottom';
  /** When this is empty, the main panel fills the space without being mounted again. */
  readonly side: ReactNode;
  readonly size: number;
  readonly minSize: number;
  readonly minMainSize: number;
  readonly children: ReactNode;
}

/** A main panel, and a side panel that keeps its size in pixels. */
export function Split(props: SplitProps): ReactNode {
  const { id, label, at, side, minSize, minMainSize, children } = props;
  const element = useRef<HTMLDivElement>(null);
  const horizontal = at === 'left' || at === 'right';
  const sideFirst = at === 'left' || at === 'top';
  const remember = (): void => {
    const size = horizontal ? element.current?.offsetWidth : element.current?.offsetHeight;
    if (size)
      useWorkspace.setState(({ panelSizes }) => ({ panelSizes: { ...panelSizes, [id]: size } }));
  };
  const panel = side && (
    <SidePanel id={id} size={props.size} minSize={minSize} elementRef={element}>
      {side}
    </SidePanel>
  );
  const separator = side && (
    <Separator aria-label={`Resize ${label}`} className={styles.separator} />
  );
  return (
    <Group
      orientation={horizontal ? 'horizontal' : 'vertical'}
      className={styles.group}
      onLayoutChanged={(_layout, { isUserInteraction }) =>
        isUserInteraction && requestAnimationFrame(remember)
      }
    >
      {sideFirst && panel}
      {sideFirst && separator}
      <Panel
        id={`${id}-main`}
        minSize={minMainSize}
        className="pane"
        style={{ overflow: 'hidden' }}
      >
        {children}
      </Panel>
      {!sideFirst && separator}
      {!sideFirst && panel}
    </Group>
  );
}

function SidePanel({
  id,
  size,
  ...rest
}: Pick<SplitProps, 'id' | 'size' | 'minSize' | 'children'> & {
  readonly elementRef: React.Ref<HTMLDivElement>;
}): ReactNode {
  const [initialSize] = useState(() => useWorkspace.getState().panelSizes[id] ?? size);
  return (
    <Panel
      id={id}
      defaultSize={initialSize}
      groupResizeBehavior="preserve-pixel-size"
      className="pane"
      style={{ overflow: 'hidden' }}
      {...rest}
    />
  );
}
