// The package's own declarations import without file extensions, which Node's module resolution turns into `any`.
declare module '@dagrejs/dagre' {
  export interface Point {
    x: number;
    y: number;
  }

  export interface Size {
    width: number;
    height: number;
  }

  /** Positions and the overall size exist once `layout` has run. */
  export class Graph {
    setGraph(options: { rankdir: 'LR' } & Record<'nodesep' | 'ranksep' | 'marginx' | 'marginy', number>): this;
    setNode(id: string, size: Size): this;
    setEdge(from: string, to: string, label: object): this;
    graph(): Size;
    node(id: string): Point & Size;
    edge(from: string, to: string): { points: Point[] };
  }

  export function layout(graph: Graph): void;
}
