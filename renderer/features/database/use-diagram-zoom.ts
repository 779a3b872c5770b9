import { type RefObject, useCallback, useEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { DiagramLayout } from './diagram-layout';

const LEAST_SCALE = 0.05;
const MOST_SCALE = 3;
const STEP = 1.25;

interface DiagramZoom {
  readonly scale: number;
  /** For the element that scrolls. */
  readonly sheet: RefObject<HTMLDivElement | null>;
  zoom(steps: number): void;
  fit(): void;
}

export function useDiagramZoom(diagram: DiagramLayout | undefined): DiagramZoom {
  const [scale, setScale] = useState(1);
  const sheet = useRef<HTMLDivElement>(null);
  // The point in the middle of the view stays there.
  const zoom = useCallback((steps: number): void => {
    const element = sheet.current;
    if (!element) return;
    const across = (element.scrollLeft + element.clientWidth / 2) / element.scrollWidth;
    const down = (element.scrollTop + element.clientHeight / 2) / element.scrollHeight;
    flushSync(() =>
      setScale((now) => Math.max(LEAST_SCALE, Math.min(MOST_SCALE, now * STEP ** steps))),
    );
    element.scrollTo(
      across * element.scrollWidth - element.clientWidth / 2,
      down * element.scrollHeight - element.clientHeight / 2,
    );
  }, []);
  useEffect(() => {
    const element = diagram && sheet.current;
    // A pinch on a touchpad arrives as the wheel with Ctrl.
    const onWheel = (event: WheelEvent): void => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(-event.deltaY / 100);
    };
    element?.addEventListener('wheel', onWheel, { passive: false });
    return () => element?.removeEventListener('wheel', onWheel);
  }, [diagram, zoom]);
  const fit = (): void => {
    if (!sheet.current || !diagram) return;
    const { clientWidth, clientHeight } = sheet.current;
    setScale(Math.min(1, clientWidth / diagram.width, clientHeight / diagram.height));
  };
  return { scale, sheet, zoom, fit };
}
