/** A first reading of the whole file, which finds what repeats and which type each field has. */

import { DocentError } from '../../../../core/errors';
import { parseAllXml } from './parser';
import { FieldType } from './values';

const MOST_PLACES = 20_000;
const LONGEST_PATH = 2000;

/** All the elements that have the same name, and the same names above them. */
export interface ElementShape {
  readonly name: string;
  /** Such as `depots/depot`. */
  readonly path: string;
  readonly children: Map<string, ElementShape>;
  readonly attributes: Map<string, FieldType>;
  readonly text: FieldType;
  count: number;
  /** Some parent has more than one. */
  repeats: boolean;
  /** Which parent the last one was in. */
  lastParent: number;
}

const newShape = (name: string, path: string): ElementShape => ({
  name,
  path,
  children: new Map(),
  attributes: new Map(),
  text: new FieldType(name),
  count: 0,
  repeats: false,
  lastParent: -1,
});

/** Namespaces and the hints for a schema say nothing about a record. */
export const isDataAttribute = (name: string): boolean =>
  !/^(xmlns($|:)|xsi:(nil|\w*[sS]chemaLocation)$|xml:space$)/.test(name);

export const hasFields = ({ children, attributes }: ElementShape): boolean =>
  children.size + attributes.size > 0;

/** Gives a shape above the root element, since some files have several roots. */
export async function surveyXml(
  chunks: AsyncIterable<Buffer>,
  file: string,
): Promise<ElementShape> {
  const top = newShape('', '');
  const open = [{ shape: top, text: '' }];
  let places = 0;
  const addPlace = <Place>(known: Map<string, Place>, name: string, place: Place): Place => {
    if (++places > MOST_PLACES || name.length > LONGEST_PATH) {
      const message =
        'It has more than 20,000 different fields, or a name of over 2,000 characters.';
      throw new DocentError('wrong-format', message);
    }
    known.set(name, place);
    return place;
  };
  await parseAllXml(chunks, file, {
    open(name, attributes): void {
      const parent = open.at(-1)?.shape ?? top;
      const shape =
        parent.children.get(name) ??
        addPlace(
          parent.children,
          name,
          newShape(name, parent === top ? name : `${parent.path}/${name}`),
        );
      shape.count++;
      shape.repeats ||= shape.lastParent === parent.count;
      shape.lastParent = parent.count;
      for (const [key, value] of Object.entries(attributes)) {
        if (!isDataAttribute(key)) continue;
        (shape.attributes.get(key) ?? addPlace(shape.attributes, key, new FieldType(key))).learn(
          value,
        );
      }
      open.push({ shape, text: '' });
    },
    text(text): void {
      const element = open.at(-1);
      // A long text is a string whatever follows.
      if (element && element.text.length < 100) element.text = (element.text + text).trimStart();
    },
    close(): void {
      const element = open.pop();
      element?.shape.text.learn(element.text);
    },
  });
  return top;
}

/** The shapes below this one, each before its own children. */
export const descendants = ({ children }: ElementShape): ElementShape[] =>
  [...children.values()].flatMap((child) => [child, ...descendants(child)]);

const outermostRepeats = ({ children }: ElementShape): ElementShape[] =>
  [...children.values()].flatMap((child) => (child.repeats ? child : outermostRepeats(child)));

/** The element that most likely stands for one record. */
export function guessRecordShape(top: ElementShape): ElementShape {
  let outer = top;
  while (outer.children.size === 1) {
    const [only = outer] = outer.children.values();
    // `<orders>` may hold a single `<order>`, whose own lists are then not the records.
    const isSingular =
      outer.name.length > only.name.length && outer.name.startsWith(only.name.slice(0, -1));
    if (only.repeats || (isSingular && hasFields(only) && only.name.length > 2)) return only;
    if (!hasFields(only)) break;
    outer = only;
  }
  const [commonest] = outermostRepeats(outer)
    .filter(hasFields)
    .sort((a, b) => b.count - a.count);
  return commonest ?? (outer === top ? ([...top.children.values()][0] ?? top) : outer);
}
