import { graphlib, layout } from '@dagrejs/dagre';
import type { DatabaseMap } from '../../../core/contract';
import { visibleName } from '../../../core/display/visible-name';
import type { CollectionLink } from '../../../core/pipeline/links';

export interface DiagramBox {
  readonly text: string;
  /** Of its centre. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface DiagramLayout {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly (DiagramBox & { readonly name: string })[];
  readonly edges: readonly (DiagramBox & {
    readonly link: CollectionLink;
    readonly path: string;
  })[];
}

const MARGIN = 24;
const NODE_HEIGHT = 36;
const LONGEST_TEXT = 36;
const LEAST_ROW_WIDTH = 720;

function measure(
  name: string,
  characterWidth: number,
  padding: number,
  height: number,
): Omit<DiagramBox, 'x' | 'y'> {
  const whole = visibleName(name);
  const text = whole.length > LONGEST_TEXT ? `${whole.slice(0, LONGEST_TEXT - 1)}…` : whole;
  return { text, width: text.length * characterWidth + padding, height };
}

const measureNode = (name: string): Omit<DiagramBox, 'x' | 'y'> =>
  measure(name, 7.4, 36, NODE_HEIGHT);

/** Rounds each bend, by curving from the middle of one stretch to the middle of the next. */
function smoothPath(points: readonly { x: number; y: number }[]): string {
  return points
    .map(({ x, y }, at) => {
      const next = points[at + 1];
      if (at === 0 || !next) return `${at === 0 ? 'M' : 'L'}${x} ${y}`;
      return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
    })
    .join('');
}

/** Dagre makes room below a collection for a reference to itself, but its path does not reach the box. */
function loopPath(node: DiagramBox, label: DiagramBox): string {
  const bottom = node.y + node.height / 2;
  const reach = Math.min(node.width / 2 - 8, (label.y - bottom) / 4 + 14);
  const side = label.width / 2 + Math.min(MARGIN, (label.y - bottom) / 3);
  return [
    `M${node.x - reach} ${bottom}`,
    `C${label.x - side} ${(bottom + label.y) / 2} ${label.x - side} ${label.y} ${label.x - label.width / 2} ${label.y}`,
    `H${label.x + label.width / 2}`,
    `C${label.x + side} ${label.y} ${label.x + side} ${(bottom + label.y) / 2} ${node.x + reach} ${bottom}`,
  ].join('');
}

/** Collections with references are laid out as a graph, and the others in rows below it. */
export function layOutDiagram({ collections, links }: DatabaseMap): DiagramLayout {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({
    rankdir: 'LR',
    nodesep: 28,
    edgesep: 20,
    ranksep: 56,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  // Nodes are known by their position, since a name such as __proto__ is no safe key.
  const idFor = (name: string): string => `n${collections.indexOf(name)}`;
  const linked = collections.filter((name) =>
    links.some(({ from, to }) => from === name || to === name),
  );
  for (const name of linked) graph.setNode(idFor(name), { name, ...measureNode(name) });
  for (const [at, link] of links.entries())
    graph.setEdge(
      idFor(link.from),
      idFor(link.to),
      { link, labelpos: 'c', ...measure(link.path.replace(/\.\$id$/, ''), 6.7, 14, 20) },
      `e${at}`,
    );
  if (linked.length > 0) layout(graph);
  const { width: graphWidth = 0, height: graphHeight = MARGIN } = graph.graph();
  const rowWidth = Math.max(graphWidth, LEAST_ROW_WIDTH);
  let left = MARGIN;
  let top = graphHeight;
  const loose = collections
    .filter((name) => !linked.includes(name))
    .map((name) => {
      const box = measureNode(name);
      if (left + box.width > rowWidth - MARGIN) {
        left = MARGIN;
        top += NODE_HEIGHT + 12;
      }
      left += box.width + 12;
      return { name, ...box, x: left - 12 - box.width / 2, y: top + NODE_HEIGHT / 2 };
    });
  return {
    width: Math.max(graphWidth, ...loose.map(({ x, width }) => x + width / 2 + MARGIN)),
    height: loose.length > 0 ? top + NODE_HEIGHT + MARGIN : graphHeight,
    nodes: [...linked.map((name) => graph.node(idFor(name))), ...loose],
    edges: graph.edges().map((id) => {
      const edge = graph.edge(id);
      const path = id.v === id.w ? loopPath(graph.node(id.v), edge) : smoothPath(edge.points);
      return { ...edge, path };
    }),
  };
}
