// A vehicle's load plan, as `LoadPlan.content` in l2o/report/views/load_plan.py gives it.

/** Along the vehicle from its front wall, across from its left wall, and up. */
type Point = number[];

/** Like pieces that are loaded together. `counts` says how many lie along each axis. */
interface LoadingStep {
  corner: Point;
  extent: Point;
  counts: number[];
  colour: string;
  text: string;
}

interface LoadPlan {
  title: string;
  inside: Point;
  centre: Point;
  lines: Record<string, string>;
  warnings: string[];
  steps: LoadingStep[];
}

interface Load {
  plan?: LoadPlan;
}

/** In degrees. With no turn one looks at the left side, and with a tilt of 90 from above. */
interface Angle {
  turn: number;
  tilt: number;
}
