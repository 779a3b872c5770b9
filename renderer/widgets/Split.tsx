import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Group, Panel, Separator, usePanelRef } from 'react-resizable-panels';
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
  /** The size that the side's content needs. The panel takes no more, until the user drags it. */
  readonly contentSize?: number;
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
    <SidePanel
      id={id}
      size={props.size}
      contentSize={props.contentSize}
      minSize={minSize}
      elementRef={element}
    >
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
  contentSize,
  ...rest
}: Pick<SplitProps, 'id' | 'size' | 'contentSize' | 'minSize' | 'children'> & {
  readonly elementRef: React.Ref<HTMLDivElement>;
}): ReactNode {
  const panel = usePanelRef();
  const [remembered] = useState(() => useWorkspace.getState().panelSizes[id]);
  const wanted = Math.max(rest.minSize, Math.min(remembered ?? size, contentSize ?? Infinity));
  const [initialSize] = useState(wanted);
  const fitted = useRef(wanted);
  useEffect(() => {
    const wasDragged = useWorkspace.getState().panelSizes[id] !== remembered;
    if (contentSize === undefined || wasDragged || fitted.current === wanted) return;
    // The group lays a new panel out only after this effect.
    const frame = requestAnimationFrame(() => {
      fitted.current = wanted;
      panel.current?.resize(wanted);
    });
    return () => cancelAnimationFrame(frame);
  }, [id, panel, remembered, contentSize, wanted]);
  return (
    <Panel
      id={id}
      panelRef={panel}
      defaultSize={initialSize}
      groupResizeBehavior="preserve-pixel-size"
      className="pane"
      style={{ overflow: 'hidden' }}
      {...rest}
    />
  );
}
