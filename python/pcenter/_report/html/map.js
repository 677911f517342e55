// The map of a plan. A place without a position is at NaN, which is never in view.

const MOST_SPOKES = 1500;
const VIEWS = { plan: "Plan", today: "Today", change: "Who gains" };

function unpackPlan(plan) {
  const places = (sites) => ({ ...sites, points: unpack(sites.points, Float64Array) });
  const whole = {
    ...plan,
    centers: unpack(plan.centers, Float64Array),
    slots: unpack(plan.slots, Int32Array),
    distances: unpack(plan.distances, Float64Array),
    backupSlots: unpack(plan.backupSlots, Int32Array),
    backupDistances: unpack(plan.backupDistances, Float64Array),
    reach: plan.reach.map((outline) => unpack(outline, Float64Array)),
    closed: places(plan.closed),
    others: places(plan.others),
    open: new Set(plan.sites),
    left: new Set(plan.unserved),
    members: plan.labels.map(() => []),
  };
  whole.slots.forEach((center, client) => {
    if (!whole.left.has(client)) whole.members[center].push(client);
  });
  return whole;
}

function unpackSnaps(snaps) {
  if (!snaps) return null;
  return { ...snaps, nodes: unpack(snaps.nodes, Float64Array), distances: unpack(snaps.distances, Float32Array) };
}

class PlanMap extends Viewport {
  constructor(data) {
    super(data);
    this.style = data.style;
    this.clients = unpack(data.clients, Float64Array);
    this.sites = unpack(data.sites, Float64Array);
    this.clientSnaps = unpackSnaps(data.clientSnaps);
    this.siteSnaps = unpackSnaps(data.siteSnaps);
    this.backdrop = data.backdrop.map((paths) => new Paths(paths));
    this.hasStreets = this.backdrop.some(({ kind }) => kind === "street");
    this.today = data.today && unpackPlan(data.today);
    this.box = this.boxOf([this.clients, this.sites]);
    this.view = "plan";
    this.tabs = Object.assign(document.createElement("div"), { className: "tabs", hidden: !this.today });
    for (const [view, textContent] of Object.entries(VIEWS)) {
      add(this.tabs, "button", { textContent, value: view, onclick: () => this.switchTo(view) });
    }
    this.legend = add(this.root, "div", { className: "legend" });
    add(this.root, "p", {
      className: "hint",
      textContent: "Drag to pan, scroll to zoom, and point at anything for its name. " +
        "Choose a center in the table to go to it.",
    });
  }

  show(number, slot) {
    this.chosen = unpackPlan(this.data.plans[number]);
    slot.append(this.tabs, this.root);
    if (!this.zoom) this.look(this.box);
    this.switchTo(this.view);
  }

  switchTo(view) {
    this.view = view;
    this.plan = view === "today" ? this.today : this.chosen;
    for (const tab of this.tabs.children) tab.ariaPressed = tab.value === view;
    this.groups = view === "change" ? this.byChange() : this.byCenter();
    this.fillLegend();
    this.redraw();
  }

  byCenter() {
    const { plan, style } = this;
    return plan.members.map((clients, center) => ({ clients, center, colour: style.colours[plan.colours[center]] }));
  }

  byChange() {
    const groups = ["same", "better", "worse"].map((name) => ({ clients: [], colour: this.style[name] }));
    this.plan.distances.forEach((distance, client) => {
      const before = this.today.distances[client];
      groups[distance < before ? 1 : distance > before ? 2 : 0].clients.push(client);
    });
    return groups;
  }

  fillLegend() {
    const { plan } = this;
    const { ink, muted, alert, better, worse, same, essential, colours: [blue] } = this.style;
    const [isChange, street] = [this.view === "change", this.backdrop.find(({ kind }) => kind === "street")];
    const [hasClients, hub] = [this.clients.some(Number.isFinite), isChange ? ink : blue];
    const hasSites = this.data.siteLabels.some((_, i) => !plan.open.has(i) && Number.isFinite(this.sites[2 * i]));
    this.legend.replaceChildren();
    for (const [shown, name, shape, ...look] of [
      [hasClients && !isChange, "Client", "circle", 3.5, blue],
      [isChange, "Better off", "circle", 4, better],
      [isChange, "Worse off", "circle", 4, worse],
      [isChange, "No change", "circle", 4, same],
      [plan.fixed.includes(false), "Center", "diamond", 7, hub, ink],
      [plan.fixed.includes(true), "Fixed center", "square", 7, hub, ink],
      [plan.opened.includes(true), "Opens", "ring", 8, null, ink],
      [plan.closed.labels.length, "Closes", "cross", 5, null, ink, 3],
      [plan.essential.includes(true), "Essential", "circle", 8, essential],
      [plan.others.labels.length, "Open in another plan", "diamond", 6, same, ink],
      [hasSites, this.view === "today" ? "Site not open" : "Site not chosen", "diamond", 5, "#fff", muted],
      [plan.reach.length && !isChange, plan.reachTitle, "dashes", 9, null, muted],
      [plan.critical.length && hasClients, plan.criticalTitle, "circle", 7, null, alert],
      [plan.lacking.length, "Lacks backup", "square", 7, null, alert],
      [plan.unserved.length, "Not served", "cross", 4, null, ink],
      [street, "Street", "line", 9, null, street?.stroke],
      [this.clientSnaps || this.siteSnaps, "Snapped to a node", "dots", 8, null, muted],
    ]) {
      if (!shown) continue;
      const entry = add(this.legend, "span");
      const pen = add(entry, "canvas", { width: 40, height: 40 }).getContext("2d");
      pen.scale(2, 2);
      mark(pen, shape, 10, 10, ...look);
      entry.append(name);
    }
  }

  goTo(center) {
    if (this.view === "today") this.switchTo("plan");
    const at = (points, i) => points.subarray(2 * i, 2 * i + 2);
    const members = this.plan.members[center].map((client) => at(this.clients, client));
    this.look(this.boxOf([at(this.plan.centers, center), ...members]));
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  explain(x, y) {
    const { plan, data, tip, canvas } = this;
    const [px, py] = this.projection();
    const nearest = (points, within) => {
      let found = -1;
      for (let i = 0; i < points.length; i += 2) {
        const apart = Math.abs(px(points[i]) - x) + Math.abs(py(points[i + 1]) - y);
        if (apart < within) [found, within] = [i / 2, apart];
      }
      return found;
    };
    let lines = [];
    let i;
    if ((i = nearest(plan.centers, 10)) >= 0) lines = this.aboutCenter(i);
    else if ((i = nearest(plan.closed.points, 10)) >= 0) lines = [plan.closed.labels[i], "Open today, and closes"];
    else if ((i = nearest(plan.others.points, 8)) >= 0) lines = [plan.others.labels[i], "Open in another plan"];
    else if ((i = nearest(this.sites, 6)) >= 0) {
      lines = [data.siteLabels[i], this.view === "today" ? "Site not open" : "Site not chosen"];
    } else if ((i = nearest(this.clients, 14)) >= 0) lines = this.aboutClient(i);
    Object.assign(tip, { textContent: lines.filter(Boolean).join("\n"), hidden: !lines.length });
    tip.style.left = `${x < canvas.clientWidth / 2 ? x + 14 : x - 14 - tip.offsetWidth}px`;
    tip.style.top = `${y < canvas.clientHeight / 2 ? y + 14 : y - 14 - tip.offsetHeight}px`;
  }

  aboutCenter(i) {
    const { plan } = this;
    const count = `${plan.counts[i].toLocaleString("en")} client${plan.counts[i] === 1 ? "" : "s"}`;
    return [
      plan.labels[i],
      `${plan.fixed[i] ? "Fixed center" : "Center"} of ${count}`,
      plan.loads.length && `Load ${plan.loads[i]}`,
      plan.opened.length && (plan.opened[i] ? "Opens" : "Open today, and stays open"),
      plan.essential[i] && "Essential",
      this.aboutSnap(this.siteSnaps, plan.sites[i]),
    ];
  }

  aboutClient(i) {
    const { plan, today } = this;
    const trip = ({ unit, labels }, distance, slot) => `${rounded(distance)} ${unit} from ${labels[slot]}`;
    const first = (one) => {
      if (one.slots[i] >= 0) return trip(one, one.distances[i], one.slots[i]);
      return one.loads.length ? "Not assigned" : "No route to a center";
    };
    const lines = [this.data.clientLabels[i], first(plan)];
    const ranks = plan.backupSlots.length / plan.slots.length;
    for (let at = i * ranks; at < (i + 1) * ranks; at++) {
      const [distance, slot] = [plan.backupDistances[at], plan.backupSlots[at]];
      if (!Number.isNaN(distance)) lines.push(`Backup: ${slot < 0 ? "none" : trip(plan, distance, slot)}`);
    }
    return [
      ...lines,
      plan.left.has(i) && plan.slots[i] >= 0 && "Outlier",
      today && plan !== today && `Today: ${first(today)}`,
      this.aboutSnap(this.clientSnaps, i),
    ];
  }

  aboutSnap(snaps, i) {
    return snaps && `Snapped ${snaps.unit ? `${Math.round(snaps.distances[i])} ${snaps.unit}` : rounded(snaps.distances[i])}`;
  }

  draw() {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    const [px, py] = this.projection();
    const pixel = (points, i) => [px(points[2 * i]), py(points[2 * i + 1])];
    const inside = ([x, y]) => x > -9 && y > -9 && x < width + 9 && y < height + 9;
    const visible = (points, list) => list.map((i) => pixel(points, i)).filter(inside);
    const line = (points, strokeStyle, lineWidth) => {
      pen.beginPath();
      for (const point of points) pen.lineTo(...point);
      Object.assign(pen, { strokeStyle, lineWidth });
      pen.stroke();
    };
    const grid = this.gridLines(px, py, width, height);
    for (const { ends } of grid) line(ends, "#e9edf1", 1);
    for (const paths of this.backdrop) paths.draw(pen, px, py, width, height);
    const tools = { pixel, inside, visible, line, area: width * height };
    this.markClients(tools, this.drawClients(tools));
    const names = this.drawCenters(tools);
    for (const { words, at, align } of grid) this.write(words, ...at, `11px ${FONT}`, this.style.muted, align);
    if (names.length <= 40) this.nameCenters(names);
  }

  // With the sites that are not chosen. Returns the size of a client's dot.
  drawClients({ pixel, inside, visible, line, area }) {
    const { pen, plan, clients, sites, style: { muted } } = this;
    const groups = this.groups.map((group) => ({ ...group, points: visible(clients, group.clients) }));
    const count = groups.reduce((sum, group) => sum + group.points.length, 0);
    const size = clamp(0.16 * Math.sqrt(area / (count + 1)), 0.8, 3.6);
    const unused = visible(sites, [...this.data.siteLabels.keys()].filter((i) => !plan.open.has(i)));
    const drawUnused = () => {
      const side = clamp(80 / Math.sqrt(unused.length), 1, 5.5);
      for (const point of unused) mark(pen, "diamond", ...point, side, "#fff", muted, side / 4);
    };
    pen.setLineDash([2, 2]);
    for (const [points, snaps, shown] of [[clients, this.clientSnaps, count], [sites, this.siteSnaps, unused.length]]) {
      for (let i = 0; snaps && shown <= MOST_SPOKES && i < points.length / 2; i++) {
        if (inside(pixel(points, i))) line([pixel(points, i), pixel(snaps.nodes, i)], muted, 1);
      }
    }
    pen.setLineDash([]);
    if (unused.length > MOST_SPOKES) drawUnused();
    for (const { points, center, colour } of groups) {
      // Among streets, straight lines would pass for routes.
      if (center !== undefined && count <= MOST_SPOKES && !this.hasStreets) {
        for (const point of points) line([pixel(plan.centers, center), point], colour + "55", 0.8);
      }
      pen.fillStyle = colour;
      for (const [x, y] of points) {
        if (size < 1.5) pen.fillRect(x - size, y - size, 2 * size, 2 * size);
        else mark(pen, "circle", x, y, size, colour);
      }
    }
    if (unused.length <= MOST_SPOKES) drawUnused();
    return size;
  }

  markClients({ pixel, visible, line }, size) {
    const { pen, plan, clients, style: { ink, alert } } = this;
    // Dashing a circle far larger than the screen is slow.
    pen.setLineDash(this.zoom < 30 ? [5, 3] : []);
    (this.view === "change" ? [] : plan.reach).forEach((outline, center) => {
      line(Array.from({ length: outline.length / 2 }, (_, i) => pixel(outline, i)), this.groups[center].colour, 1.1);
    });
    pen.setLineDash([]);
    const crosses = visible(clients, plan.unserved);
    for (const point of crosses) mark(pen, "cross", ...point, crosses.length > 50 ? 2.5 : 4, null, ink);
    for (const point of visible(clients, plan.lacking)) mark(pen, "square", ...point, size + 3, null, alert);
    plan.criticalSlots.forEach((center, n) => {
      line([pixel(clients, plan.critical[n]), pixel(plan.centers, center)], alert, 1.8);
    });
    const rings = visible(clients, plan.critical);
    for (const point of rings) mark(pen, "circle", ...point, rings.length > 50 ? 4 : 7, null, alert, 1.8);
  }

  // With the sites that close, and those of other plans. Returns the names to write, and where.
  drawCenters({ pixel, inside }) {
    const { pen, plan, style: { ink, muted, same, essential } } = this;
    const inView = (points, names, colour) =>
      names.map((name, i) => ({ i, name, colour, at: pixel(points, i) })).filter(({ at }) => inside(at));
    const hubs = inView(plan.centers, plan.names, ink);
    const [closed, others] = [plan.closed, plan.others].map(({ points, names }) => inView(points, names, muted));
    const size = clamp(55 / Math.sqrt(hubs.length), 3, 9);
    for (const { at } of others) mark(pen, "diamond", ...at, 0.7 * size, same, ink, size / 8);
    for (const { at } of closed) {
      mark(pen, "cross", ...at, 0.7 * size, null, "#fff", 0.7 * size);
      mark(pen, "cross", ...at, 0.6 * size, null, ink, 0.35 * size);
    }
    for (const { i, at } of hubs) {
      if (plan.essential[i]) mark(pen, "circle", ...at, 1.7 * size, essential);
      if (plan.opened[i]) mark(pen, "circle", ...at, 1.35 * size, plan.essential[i] ? null : "#fff", ink, size / 7);
      const fill = this.view === "change" ? ink : this.groups[i].colour;
      mark(pen, plan.fixed[i] ? "square" : "diamond", ...at, size, fill, ink, size / 5);
    }
    const minor = [...closed, ...others];
    return hubs.length + minor.length <= 40 ? [...hubs, ...minor] : hubs;
  }

  // Each name goes above or below its site, or waits for a closer view if both are taken.
  nameCenters(names) {
    const buttons = [this.canvas.clientWidth - 80, 27, 72, 17];
    const taken = [buttons, ...names.map(({ at }) => [...at, 6, 5])];
    for (const { name, colour, at: [across, y] } of names) {
      const font = (this.pen.font = `${colour === this.style.ink ? "600 13px" : "12px"} ${FONT}`);
      const half = this.pen.measureText(name).width / 2 + 2;
      const x = clamp(across, half, this.canvas.clientWidth - half);
      const free = (v) => taken.every(([a, b, w, h]) => Math.abs(a - x) > w + half || Math.abs(b - v) > h + 8);
      const level = [y - 21, y + 21].find(free);
      if (level === undefined) continue;
      taken.push([x, level, half, 8]);
      this.write(name, x, level + 4.5, font, colour, "center");
    }
  }
}
