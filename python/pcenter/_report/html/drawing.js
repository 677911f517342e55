// The map's symbols and backdrop. The report joins its scripts into one, and this comes first.
// Labels reach the page only through textContent and fillText.
"use strict";

const MANY_PATHS = 5000;
const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

function unpack(text, Type) {
  if (Uint8Array.fromBase64) return new Type(Uint8Array.fromBase64(text).buffer);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const rounded = (value) => String(Number(value >= 100 ? value.toFixed(2) : value.toPrecision(4)));

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((n) => power * n >= rough);
}

function degrees(angle, sides) {
  const size = Number(Math.abs(angle).toFixed(8));
  return `${size}°${size === 0 || size === 180 ? "" : sides[Number(angle < 0)]}`;
}

// One symbol of the map or of its legend.
function mark(pen, shape, x, y, size, fill, stroke, width = 1.4) {
  pen.beginPath();
  if (shape === "circle" || shape === "ring") pen.arc(x, y, size, 0, 2 * Math.PI);
  if (shape === "square") pen.rect(x - 0.8 * size, y - 0.8 * size, 1.6 * size, 1.6 * size);
  if (shape === "diamond" || shape === "ring") {
    const reach = shape === "ring" ? 0.65 * size : size;
    pen.moveTo(x - reach, y);
    for (const [dx, dy] of [[0, -1], [1, 0], [0, 1]]) pen.lineTo(x + dx * reach, y + dy * reach);
    pen.closePath();
  }
  if (shape === "cross") {
    for (const dy of [-size, size]) {
      pen.moveTo(x - size, y + dy);
      pen.lineTo(x + size, y - dy);
    }
  }
  const pieces = { line: 1, dashes: 2, dots: 4 }[shape] ?? 0;
  for (let n = 0; n < pieces; n++) {
    const length = (2 * size + 3) / pieces;
    pen.moveTo(x - size + n * length, y);
    pen.lineTo(x - size + (n + 1) * length - 3, y);
  }
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  if (stroke) {
    Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
    pen.stroke();
  }
}

// Streets, or a layer of the user's. Only the paths in view are drawn.
class Paths {
  constructor(data) {
    Object.assign(this, data);
    this.points = unpack(data.points, Float32Array);
    this.offsets = unpack(data.offsets, Int32Array);
  }

  draw(pen, px, py, width, height) {
    const { points, offsets, kind, origin: [x0, y0] } = this;
    const [left, top] = [px(x0), py(y0)];
    const [across, down] = [px(x0 + 1) - left, py(y0 + 1) - top];
    // A bit for each edge of the view that a point lies beyond.
    const beyond = (i) => {
      const x = left + across * points[2 * i];
      const y = top + down * points[2 * i + 1];
      return (x < -2) | ((x > width + 2) << 1) | ((y < -2) << 2) | ((y > height + 2) << 3);
    };
    const shown = [];
    for (let path = 0; path + 1 < offsets.length; path++) {
      let sides = 15;
      for (let i = offsets[path]; sides && i < offsets[path + 1]; i++) sides &= beyond(i);
      if (!sides) shown.push(path);
    }
    pen.save();
    if (this.window) {
      const [[west, south], [east, north]] = this.window;
      pen.beginPath();
      pen.rect(px(west), py(north), px(east) - px(west), py(south) - py(north));
      pen.clip();
    }
    // Lines no wider than a pixel of the screen are drawn many times faster.
    const lineWidth = shown.length > MANY_PATHS ? 0.6 / devicePixelRatio : this.width;
    Object.assign(pen, { fillStyle: this.fill, strokeStyle: this.stroke, lineWidth, lineJoin: "bevel" });
    pen.beginPath();
    for (const path of shown) {
      for (let i = offsets[path]; i < offsets[path + 1]; i++) {
        const x = left + across * points[2 * i];
        const y = top + down * points[2 * i + 1];
        if (kind === "dot") pen.fillRect(x - 1.5, y - 1.5, 3, 3);
        else if (i === offsets[path]) pen.moveTo(x, y);
        else pen.lineTo(x, y);
      }
    }
    if (kind === "area") pen.fill();
    pen.stroke();
    pen.restore();
  }
}
