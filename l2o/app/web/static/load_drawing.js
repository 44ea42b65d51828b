// A load as it is seen from any angle, without perspective.

import { svg } from "./dom.js";

const AXES = [0, 1, 2];
const WIDTH = 720;
const MARGIN = 34; // for the names of the ends
const SHADES = [0.2, 0.09, 0]; // of the faces across each axis
const LETTER = 13;
const SMALLEST_LETTER = 7;
const DIGIT_WIDTH = 0.7; // of a letter's height
const EDGE_ON = 1e-6;

/** @param {Point} one @param {Point} other */
const dot = (one, other) => one.reduce((sum, value, axis) => sum + value * other[axis], 0);

/** @param {Point} point @param {number} axis @param {number} by */
const moved = (point, axis, by) => point.with(axis, point[axis] + by);

/** @param {Point} corner @param {Point} extent */
const cornersOf = (corner, extent) =>
  AXES.reduce((all, at) => all.flatMap((each) => [each, moved(each, at, extent[at])]), [corner]);

/** @param {Point} inside @param {Angle} angle @param {number} mostHeight */
function cameraFor(inside, { turn, tilt }, mostHeight) {
  const [a, b] = [turn, tilt].map((degrees) => (degrees * Math.PI) / 180);
  const right = [Math.cos(a), Math.sin(a), 0];
  const up = [-Math.sin(a) * Math.sin(b), Math.cos(a) * Math.sin(b), Math.cos(b)];
  const toViewer = [Math.sin(a) * Math.cos(b), -Math.cos(a) * Math.cos(b), Math.sin(b)];
  const [across, tall] = [right, up].map((way) => dot(way.map(Math.abs), inside));
  const scale = Math.min((WIDTH - 2 * MARGIN) / across, mostHeight / tall);
  const height = tall * scale + MARGIN;
  /** @param {Point} point */
  function project(point) {
    const fromMiddle = point.map((value, axis) => (value - inside[axis] / 2) * scale);
    return [WIDTH / 2 + dot(fromMiddle, right), height / 2 - dot(fromMiddle, up)];
  }
  return { project, toViewer, scale, height };
}

/** @typedef {ReturnType<typeof cameraFor>} Camera */

/** @param {Camera} camera @param {Point[]} points */
const line = (camera, points) => `M${points.map(camera.project).join("L")}`;

/**
 * The corners of a box's face across one axis.
 * @param {Point} start @param {Point} extent @param {number} axis
 */
function faceOf(start, extent, axis) {
  const [u, v] = AXES.filter((each) => each !== axis);
  const next = moved(start, u, extent[u]);
  return [start, next, moved(next, v, extent[v]), moved(start, v, extent[v])];
}

/**
 * The numbers of the steps, each after all that it hides.
 * @param {LoadingStep[]} steps @param {Camera} camera
 */
function furthestFirst(steps, camera) {
  const outlines = steps.map(({ corner, extent }) => {
    const points = cornersOf(corner, extent).map(camera.project);
    const [xs, ys] = [0, 1].map((at) => points.map((point) => point[at]));
    return [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  });
  /** Whether `far` lies wholly beyond `near` along this axis. */
  const isBeyond =
    (/** @type {number} */ far, /** @type {number} */ near) => (/** @type {number} */ axis) => {
      const [low, high] = camera.toViewer[axis] > 0 ? [far, near] : [near, far];
      const { corner, extent } = steps[low];
      return corner[axis] + extent[axis] * (1 - EDGE_ON) <= steps[high].corner[axis];
    };
  /** @param {number} near @param {number} far */
  function mayHide(near, far) {
    const [a, b] = [outlines[near], outlines[far]];
    const overlaps = a[0] < b[1] && b[0] < a[1] && a[2] < b[3] && b[2] < a[3];
    return overlaps && AXES.some(isBeyond(far, near)) && !AXES.some(isBeyond(near, far));
  }
  const seen = new Set();
  /** @type {number[]} */
  const order = [];
  /** @param {number} near */
  function visit(near) {
    if (seen.has(near)) return;
    seen.add(near);
    for (const far of steps.keys()) if (!seen.has(far) && mayHide(near, far)) visit(far);
    order.push(near);
  }
  for (const at of steps.keys()) visit(at);
  return order;
}

/** @param {LoadingStep} step @param {number} number @param {Camera} camera */
function stepShape({ corner, extent, counts, colour }, number, camera) {
  const { toViewer } = camera;
  const inView = AXES.filter((axis) => Math.abs(toViewer[axis]) > EDGE_ON);
  const startOf = (/** @type {number} */ axis) =>
    moved(corner, axis, toViewer[axis] > 0 ? extent[axis] : 0);
  const faces = inView.map((axis) => {
    const start = startOf(axis);
    const d = `${line(camera, faceOf(start, extent, axis))}z`;
    const [u, v] = AXES.filter((each) => each !== axis);
    const joints = [
      [u, v],
      [v, u],
    ].flatMap(([by, along]) =>
      Array.from({ length: counts[by] - 1 }, (_, at) => {
        const from = moved(start, by, (extent[by] * (at + 1)) / counts[by]);
        return line(camera, [from, moved(from, along, extent[along])]);
      }),
    );
    return [
      svg("path", { d, fill: colour, class: "face" }),
      svg("path", { d, opacity: inView.length > 1 ? SHADES[axis] : 0 }),
      joints.length > 0 && svg("path", { d: joints.join(""), class: "joint" }),
    ];
  });
  const facing = inView.toSorted((a, b) => Math.abs(toViewer[b]) - Math.abs(toViewer[a]))[0];
  const middle = startOf(facing).map((value, at) => value + (at === facing ? 0 : extent[at] / 2));
  const [x, y] = camera.project(middle);
  const [wide, high] = extent.toSpliced(facing, 1).map((length) => length * camera.scale);
  const size = Math.min(LETTER, 0.8 * high, wide / (DIGIT_WIDTH * String(number).length));
  const label = svg("text", { x, y, "font-size": size }, String(number));
  return svg("g", {}, faces, size >= SMALLEST_LETTER && label);
}

/**
 * The floor and the walls that are behind the load.
 * @param {Point} inside @param {Camera} camera
 */
function walls(inside, camera) {
  return AXES.map((axis) => {
    const start = moved([0, 0, 0], axis, camera.toViewer[axis] > 0 ? 0 : inside[axis]);
    return svg("path", { d: `${line(camera, faceOf(start, inside, axis))}z`, class: "wall" });
  });
}

/** @param {LoadPlan} plan @param {Camera} camera */
function marks({ inside, centre }, camera) {
  const beyond = (0.6 * MARGIN) / camera.scale;
  const isEndOn = Math.abs(camera.toViewer[0]) > 0.9;
  const ends = Object.entries(isEndOn ? {} : { front: -beyond, door: inside[0] + beyond });
  const names = ends.map(([name, along]) => {
    const isFar = Math.sign(along) * camera.toViewer[0] < -EDGE_ON;
    const [x, y] = camera.project([along, inside[1] / 2, isFar ? inside[2] : 0]);
    return svg("text", { x, y, class: "end" }, name);
  });
  const [cx, cy] = camera.project(centre);
  return [names, svg("circle", { cx, cy, r: 5, class: "centre" })];
}

/**
 * A drawing, and a function that shows it as it is after so many steps.
 * @param {LoadPlan} plan @param {Angle} angle @param {number} mostHeight @param {string} label
 */
export function loadDrawing(plan, angle, mostHeight, label) {
  const camera = cameraFor(plan.inside, angle, mostHeight);
  const shapes = plan.steps.map((step, at) => stepShape(step, at + 1, camera));
  const latest = svg("path", { class: "latest" }); // an outline, which nothing hides
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${camera.height}`, role: "img", "aria-label": label },
    walls(plan.inside, camera),
    furthestFirst(plan.steps, camera).map((at) => shapes[at]),
    latest,
    marks(plan, camera),
  );
  /** @param {number} done */
  function showUpTo(done) {
    for (const [at, shape] of shapes.entries()) {
      shape.classList.toggle("to-come", at >= done);
    }
    const faces = [...shapes[done - 1].querySelectorAll(".face")];
    latest.setAttribute("d", faces.map((face) => face.getAttribute("d")).join(""));
    picture.classList.toggle("unfinished", done < shapes.length);
  }
  return { picture, showUpTo };
}
