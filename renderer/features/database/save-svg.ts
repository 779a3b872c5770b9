import { call } from '../../state/api';
import { showSaved } from '../../state/files';

const KEPT_STYLES = [
  'fill',
  'stroke',
  'stroke-width',
  'font-family',
  'font-size',
  'font-weight',
  'background-color',
];

/** Saves a picture as it looks now. The window's style sheets do not go with it, so each element takes its styles along. */
export async function saveSvg(picture: SVGSVGElement, name: string): Promise<void> {
  const copy = picture.cloneNode(true) as SVGSVGElement;
  const originals = [picture, ...picture.querySelectorAll('*')];
  for (const [at, element] of [copy, ...copy.querySelectorAll('*')].entries()) {
    const style = getComputedStyle(originals[at] ?? picture);
    for (const attribute of ['class', 'role', 'tabindex']) element.removeAttribute(attribute);
    element.setAttribute(
      'style',
      KEPT_STYLES.map((property) => `${property}:${style.getPropertyValue(property)}`).join(';'),
    );
  }
  // XML has no way to write control characters, which a collection's name may hold.
  const svg = new XMLSerializer().serializeToString(copy).replace(/\p{Cc}/gu, ' ');
  const file = await call('files/choose-new', { name });
  if (!file) return;
  await call('pictures/save', { file: file.token, svg });
  showSaved(`Saved ${file.name}.`, file);
}
