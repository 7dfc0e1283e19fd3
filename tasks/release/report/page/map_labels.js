// Places the map's labels, in pixels. A label that could be taken for another marker's is left out.
const mapLabels = (() => {
  "use strict";

  const FONT = { family: "system-ui, sans-serif", size: 11 };
  const LINE = 14.5; // the height of a line of text
  const CLEARER = 7; // every other marker is this much further from a label than its own
  const NAMED = 4; // a larger heap of markers is only counted
  const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `${FONT.size}px ${FONT.family}` });

  // Boxes have a centre and half sizes; a point has no size.
  const gap = (a, b) => Math.hypot(Math.max(Math.abs(a.x - b.x) - a.w - b.w, 0), Math.max(Math.abs(a.y - b.y) - a.h - b.h, 0));

  // Markers that touch share one label.
  function heaps(points, size) {
    const left = new Set(points);
    const found = [];
    for (const first of left) {
      const heap = [first];
      left.delete(first);
      for (const one of heap) for (const other of left) if (gap(one, other) < size && left.delete(other)) heap.push(other);
      found.push(heap.sort((a, b) => a.y - b.y));
    }
    return found.sort((a, b) => b.length - a.length);
  }

  function place(heap, lines, points, taken, size, [width, height]) {
    const [w, h] = [Math.max(...lines.map((one) => ruler.measureText(one).width)) / 2 + 2, (LINE * lines.length) / 2];
    const own = new Set(heap);
    const reach = size / 2 + 2;
    for (const [across, down] of SIDES) {
      const step = reach / Math.hypot(across, down);
      for (const point of heap) {
        const box = { x: point.x + across * (w + step), y: point.y + down * (h + step), w, h, point };
        const inside = box.x > w && box.x < width - w && box.y > h && box.y < height - h;
        if (inside && taken.every((other) => gap(box, other) > 3) && points.every((other) => gap(box, other) > reach + (own.has(other) ? -1 : CLEARER))) return box;
      }
    }
  }

  // Plotly's annotations for the sites in view, whose markers are `size` across.
  return (sites, size, { xaxis, yaxis }, escape) => {
    const room = [xaxis._length, yaxis._length];
    const points = sites.map((site) => ({ site, x: xaxis.l2p(site.x), y: yaxis.l2p(site.y), w: 0, h: 0 })).filter(({ x, y }) => x >= 0 && y >= 0 && x <= room[0] && y <= room[1]);
    const taken = [];
    return heaps(points, size).flatMap((heap) => {
      const lines = heap.length > NAMED ? [`${heap.length} stations`] : heap.map(({ site }) => site.caption);
      const box = place(heap, lines, points, taken, size, room);
      if (!box) return [];
      taken.push(box);
      const { site, x, y } = box.point;
      return { x: site.x, y: site.y, xshift: box.x - x, yshift: y - box.y, xanchor: "center", yanchor: "middle", text: lines.map(escape).join("<br>"), align: box.x < x ? "right" : "left", showarrow: false, font: FONT, borderpad: 0, bgcolor: "rgba(255,255,255,0.7)" };
    });
  };
})();
