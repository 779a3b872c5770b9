import { type RefObject, useLayoutEffect } from 'react';
import { useStore } from 'zustand';
import { escapePattern } from '../../../core/query/search';
import type { ResultSet } from '../../state/result-set';
import { getViewState } from './selection';

/** A single letter can occur very often. */
const MOST_MARKS = 5000;

/** Shared by all views. It is styled as `::highlight(found)`. */
const marks = new Highlight();
CSS.highlights.set('found', marks);

/** A match can span several elements, because each token has a colour of its own. */
function* matchesIn(element: Element, pattern: RegExp): Generator<Range> {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  let node = walker.nextNode();
  let nodeStart = 0;
  const pointAt = (offset: number): [Node, number] => {
    while (node instanceof Text && offset > nodeStart + node.length) {
      nodeStart += node.length;
      node = walker.nextNode();
    }
    return [node ?? element, offset - nodeStart];
  };
  for (const { 0: found, index } of (element.textContent ?? '').matchAll(pattern)) {
    const range = new Range();
    range.setStart(...pointAt(index));
    range.setEnd(...pointAt(index + found.length));
    yield range;
  }
}

/** The first marked text within an element. */
export function firstMarkIn(element: Element | null | undefined): Range | undefined {
  for (const mark of marks)
    if (mark instanceof Range && element?.contains(mark.startContainer)) return mark;
  return undefined;
}

/**
 * Marks the text that Ctrl+F looks for in a view's `data-searched` elements. It runs after every
 * render, since scrolling replaces them.
 */
export function useFoundText(results: ResultSet, view: RefObject<HTMLElement | null>): void {
  const text = useStore(getViewState(results).foundText);
  useLayoutEffect(() => {
    if (!text) return;
    const pattern = new RegExp(escapePattern(text), 'gi');
    const ranges: Range[] = [];
    for (const element of view.current?.querySelectorAll('[data-searched]') ?? []) {
      if (ranges.length >= MOST_MARKS) break;
      for (const range of matchesIn(element, pattern)) if (ranges.push(range) >= MOST_MARKS) break;
    }
    for (const range of ranges) marks.add(range);
    return () => {
      for (const range of ranges) marks.delete(range);
    };
  });
}
