// A canvas that pans and zooms. A subclass has `draw` and `explain`.

const MOST_ZOOM = 1e6;

class Viewport {
  constructor(data) {
    this.data = data;
    this.root = Object.assign(document.createElement("div"), { className: "map" });
    this.canvas = add(this.root, "canvas", { tabIndex: 0, role: "img" });
    this.canvas.ariaLabel = "Map of clients and centers. Arrow keys pan, plus and minus zoom.";
    this.pen = this.canvas.getContext("2d");
    const buttons = add(this.root, "div", { className: "buttons" });
    add(buttons, "button", { textContent: "+", ariaLabel: "Zoom in", onclick: () => this.zoomBy(2) });
    add(buttons, "button", { textContent: "−", ariaLabel: "Zoom out", onclick: () => this.zoomBy(0.5) });
    add(buttons, "button", { textContent: "Reset", onclick: () => this.look(this.box) });
    this.tip = add(this.root, "div", { className: "tip", hidden: true });
    this.listen();
    // The observer also reports the first size, at which the map has just been drawn.
    const isDrawn = () => this.drawnAt === `${this.canvas.clientWidth} ${this.canvas.clientHeight}`;
    new ResizeObserver(() => isDrawn() || this.redraw()).observe(this.canvas);
  }

  boxOf(lists) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const points of lists) {
      points.forEach((value, i) => {
        if (Number.isNaN(value)) return;
        box[i % 2] = Math.min(box[i % 2], value);
        box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], value);
      });
    }
    return box;
  }

  // Pixels to a unit of x at which the box just fits; Infinity for a single point.
  fit([left, bottom, right, top]) {
    const { clientWidth, clientHeight } = this.canvas;
    return 0.86 * Math.min(clientWidth / (right - left), clientHeight / (top - bottom) / this.data.aspect);
  }

  get scale() {
    const whole = this.fit(this.box);
    return this.zoom * (whole > 0 && whole < Infinity ? whole : 100);
  }

  look(box) {
    if (box[0] === Infinity) return;
    this.middle = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    const zoom = this.fit(box) / this.fit(this.box);
    this.zoom = Number.isNaN(zoom) ? 1 : zoom === Infinity ? 16 : clamp(zoom, 1, MOST_ZOOM);
    this.redraw();
  }

  panBy(dx, dy) {
    this.middle = [this.middle[0] - dx / this.scale, this.middle[1] + dy / this.scale / this.data.aspect];
    this.redraw();
  }

  // Zooms so that the point under the pixel (x, y) stays there.
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.panBy(-dx, -dy);
    this.zoom = clamp(this.zoom * factor, 0.25, MOST_ZOOM);
    this.panBy(dx, dy);
  }

  // Functions from map coordinates to pixels.
  projection() {
    const { scale, middle: [x0, y0], data: { aspect } } = this;
    const [across, down] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    return [(x) => across + (x - x0) * scale, (y) => down - (y - y0) * scale * aspect];
  }

  listen() {
    const { canvas } = this;
    const fingers = new Map();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.explain(event.offsetX, event.offsetY);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
    canvas.onpointerleave = (event) => (this.tip.hidden ||= event.pointerType === "mouse");
    canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
      const before = fingers.get(pointerId);
      if (!before) return this.explain(x, y);
      const other = [...fingers.values()].find((finger) => finger !== before);
      fingers.set(pointerId, [x, y]);
      if (!other) return this.panBy(x - before[0], y - before[1]);
      const spread = ([u, v]) => Math.max(1, Math.hypot(u - other[0], v - other[1]));
      this.zoomBy(spread([x, y]) / spread(before), ...other);
    };
    canvas.ondblclick = (event) => this.zoomBy(2, event.offsetX, event.offsetY);
    canvas.addEventListener("wheel", (event) => {
      // With the whole map in view, scrolling down moves on through the page.
      if (event.deltaY > 0 && this.zoom <= 1 && !event.ctrlKey) return;
      event.preventDefault();
      const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002));
      const least = event.ctrlKey ? 0 : Math.min(1, 1 / this.zoom);
      this.zoomBy(Math.max(factor, least), event.offsetX, event.offsetY);
      if (Math.abs(this.zoom - 1) < 1e-9) this.zoom = 1;
    }, { passive: false });
    canvas.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const pan = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const zoom = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (pan) this.panBy(...pan);
      if (zoom) this.zoomBy(zoom);
      if (pan || zoom) event.preventDefault();
    };
  }

  redraw() {
    this.tip.hidden = true;
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      this.drawnAt = `${this.canvas.clientWidth} ${this.canvas.clientHeight}`;
      this.draw();
    });
  }

  gridLines(px, py, width, height) {
    const { scale, middle, data: { aspect, geographic } } = this;
    const levels = (center, span, pixels) => {
      const step = roundStep((span * 100) / pixels);
      const first = Math.ceil((center - span / 2) / step);
      return Array.from({ length: Math.ceil(span / step) }, (_, n) => Number(((first + n) * step).toPrecision(12)));
    };
    const across = levels(middle[0], width / scale, width).map((x) => ({
      ends: [[px(x), 0], [px(x), height]],
      words: px(x) < 70 || px(x) > width - 30 ? "" : geographic ? degrees(x - 360 * Math.round(x / 360), "EW") : String(x),
      at: [px(x), height - 7],
      align: "center",
    }));
    const up = levels(middle[1], height / scale / aspect, height).map((y) => ({
      ends: [[0, py(y)], [width, py(y)]],
      words: py(y) < 10 || py(y) > height - 22 ? "" : !geographic ? String(y) : Math.abs(y) <= 90 ? degrees(y, "NS") : "",
      at: [7, py(y) + 4],
      align: "left",
    }));
    return [...across, ...up];
  }

  write(words, x, y, font, fillStyle, textAlign) {
    Object.assign(this.pen, { font, fillStyle, textAlign, strokeStyle: "#fff", lineWidth: 3.5, lineJoin: "round" });
    this.pen.strokeText(words, x, y);
    this.pen.fillText(words, x, y);
  }
}
