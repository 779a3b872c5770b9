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
  // The point under the pointer stays there, or else the one in the middle of the view.
  const zoom = useCallback((steps: number, pointer?: MouseEvent): void => {
    const element = sheet.current;
    const picture = element?.firstElementChild;
    if (!element || !picture) return;
    const view = element.getBoundingClientRect();
    const x = pointer?.clientX ?? view.left + element.clientWidth / 2;
    const y = pointer?.clientY ?? view.top + element.clientHeight / 2;
    const before = picture.getBoundingClientRect();
    flushSync(() =>
      setScale((now) => Math.max(LEAST_SCALE, Math.min(MOST_SCALE, now * STEP ** steps))),
    );
    const after = picture.getBoundingClientRect();
    const growth = after.width / before.width;
    element.scrollBy(
      after.left + (x - before.left) * growth - x,
      after.top + (y - before.top) * growth - y,
    );
  }, []);
  useEffect(() => {
    const element = diagram && sheet.current;
    // A pinch on a touchpad arrives as the wheel with Ctrl.
    const onWheel = (event: WheelEvent): void => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(-event.deltaY / 100, event);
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
