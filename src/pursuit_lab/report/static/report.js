// The report's plots, tied to the player: its time moves their cursor, and dragging on one moves its time.
"use strict";
(() => {
  const { create, make, indexAt, roundStep, surface, select } = PursuitPlayer;
  const data = JSON.parse(document.getElementById("data").textContent), { runs } = data.replay;
  const player = create(document.getElementById("player"), data.replay), section = document.getElementById("plots");
  const LEFT = 46, RIGHT = 8, TOP = 4, BOTTOM = 18, GREY = "#59636f";
  const several = runs.length > 1, short = (value) => `${+value.toPrecision(Math.abs(value) < 0.01 ? 1 : Math.abs(value) < 1000 ? 3 : 5)}`;
  let byDistance = several, magnify = 1, span = [0, 1];

  const along = (run, time) => (byDistance ? player.stateOf(run, time).s : time);
  const cursor = () => along(player.followed, player.time);
  const colourOf = (line) => (several || line.style === "actual" ? runs[line.run].colour : line.style === "command" ? "#e06a00" : GREY);

  function ticks(low, high, count) {
    const step = roundStep((high - low) / count), first = Math.ceil(low / step);
    return Array.from({ length: Math.min(Math.floor(high / step) - first + 1, 30) }, (_, i) => (first + i) * step);
  }

  function drawBackdrop({ plot, canvas, backdrop }) {
    const width = canvas.clientWidth, height = canvas.clientHeight, pen = surface(backdrop, width, height);
    const [low, high] = plot.range, floor = height - BOTTOM, toX = (value) => toPixel(canvas, value);
    const toY = (value) => Math.min(Math.max(floor - ((value - low) / (high - low)) * (floor - TOP), -1e4), 1e4);
    for (const value of ticks(low, high, 2.2)) {
      Object.assign(pen, { fillStyle: value ? "#e9ecf0" : "#aab1bb" }).fillRect(LEFT, toY(value), width - LEFT - RIGHT, 1);
      const text = Math.abs(value) >= 1e5 || (value && Math.abs(value) < 1e-3) ? value.toExponential(1) : +value.toPrecision(6);
      Object.assign(pen, { fillStyle: GREY, textAlign: "right" }).fillText(text, LEFT - 5, Math.max(toY(value) + 4, 10), LEFT - 5);
    }
    for (const value of ticks(...span, Math.max(width / 170, 1.8))) {
      Object.assign(pen, { fillStyle: "#e9ecf0" }).fillRect(toX(value), TOP, 1, floor - TOP);
      const text = `${+value.toPrecision(8)} ${byDistance ? "m" : "s"}`, half = pen.measureText(text).width / 2;
      Object.assign(pen, { fillStyle: GREY, textAlign: "center" }).fillText(text, Math.min(toX(value), width - half), height - 4);
    }
    pen.rect(LEFT, TOP, width - LEFT - RIGHT, floor - TOP);
    pen.clip();
    for (const shade of plot.shades.filter((each) => each.run === player.followed)) {
      pen.beginPath();
      for (let i = 0; i < shade.t.length; i += 2) {
        const [from, to] = [shade.t[i], shade.t[i + 1]].map((time) => toX(along(shade.run, time)));
        pen.rect(Math.min(from, to), TOP, Math.max(Math.abs(to - from), 1), floor - TOP);
      }
      Object.assign(pen, { fillStyle: data.shades[shade.kind], globalAlpha: 0.3 }).fill();
    }
    Object.assign(pen, { strokeStyle: "#c81d25", globalAlpha: 0.7, lineWidth: 1 }).setLineDash([1, 4]);
    if (plot.limit) for (const sign of [-1, 1]) pen.stroke(new Path2D(`M0 ${toY(sign * plot.limit)}H${width}`));
    for (const line of plot.lines.filter((each) => each.style === "actual" || each.run === player.followed)) {
      pen.beginPath();
      line.t.forEach((time, i) => pen.lineTo(toX(along(line.run, time)), toY(line.values[i])));
      pen.setLineDash(line.style === "reference" ? [5, 4] : []);
      const faint = several && line.style !== "actual";
      Object.assign(pen, { strokeStyle: colourOf(line), globalAlpha: faint ? 0.5 : 1, lineWidth: line.style === "actual" ? 1.6 : 1 }).stroke();
    }
  }

  const toPixel = (canvas, value) => LEFT + ((value - span[0]) / (span[1] - span[0])) * (canvas.clientWidth - LEFT - RIGHT);

  function drawCursor({ plot, canvas, backdrop, readouts }) {
    const pen = surface(canvas);
    pen.drawImage(backdrop, 0, 0, canvas.clientWidth, canvas.clientHeight);
    pen.fillStyle = "#1b2430";
    pen.fillRect(toPixel(canvas, cursor()), TOP, 1, canvas.clientHeight - TOP - BOTTOM);
    plot.lines.forEach((line, i) => {
      const value = line.values[indexAt(line.t, byDistance && line.run !== player.followed ? timeAt(line.run, cursor()) : player.time)];
      readouts[i].parentNode.hidden = line.style !== "actual" && line.run !== player.followed;
      readouts[i].textContent = value === undefined ? "" : short(value);
    });
  }

  // When a run was first at a place on the plots' axis.
  function timeAt(index, value) {
    if (!byDistance) return value;
    const { s, t } = runs[index], i = s.findIndex((each) => each >= value);
    return i < 0 ? t[t.length - 1] : i === 0 ? 0 : t[i - 1] + ((t[i] - t[i - 1]) * (value - s[i - 1])) / (s[i] - s[i - 1]);
  }

  function sample(parent, style, colour, text) {
    const entry = make("span", "", parent);
    make("span", `sample ${style}`, entry).style.borderColor = colour;
    entry.append(text);
    return make("span", "readout", entry);
  }

  function addPlot(plot) {
    const figure = make("figure", "plot", section), caption = make("figcaption", "", figure);
    make("strong", "", caption, plot.unit ? `${plot.title} (${plot.unit})` : plot.title);
    const readouts = plot.lines.map((line) =>
      sample(caption, line.style, colourOf(line), several && line.style === "actual" ? runs[line.run].label : line.name));
    const canvas = make("canvas", "", figure);
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", plot.title);
    canvas.onpointerdown = canvas.onpointermove = (event) => {
      if (!(event.buttons & 1)) return;
      const share = Math.min(Math.max((event.offsetX - LEFT) / (canvas.clientWidth - LEFT - RIGHT), 0.001), 0.999);
      player.seek(timeAt(player.followed, span[0] + share * (span[1] - span[0])));
    };
    return { plot, canvas, readouts, backdrop: document.createElement("canvas") };
  }

  function redraw() {
    const places = byDistance ? runs.flatMap((run) => run.s) : [0, player.duration];
    const low = places.reduce((a, b) => Math.min(a, b)), high = Math.max(places.reduce((a, b) => Math.max(a, b)), low + 0.01);
    const width = (high - low) / magnify, from = Math.max(Math.min(cursor() - width / 2, high - width), low);
    span = [from, from + width];
    shownRun = player.followed;
    views.forEach(drawBackdrop);
    views.forEach(drawCursor);
  }

  const options = make("div", "plot-options", section);
  select(options, "Horizontal axis", [["time", "Against time"], ["distance", "Against distance"]], byDistance ? "distance" : "time",
    (value) => { byDistance = value === "distance"; redraw(); });
  select(options, "Magnification", [1, 4, 16].map((each) => [each, each > 1 ? `Zoom ${each}×` : "Whole run"]), 1,
    (value) => { magnify = +value; redraw(); });
  for (const [kind, colour] of Object.entries(data.shades)) sample(options, "shade", colour, kind);
  const views = data.plots.map(addPlot);
  let shownRun = 0;

  player.onTime(() => {
    if (shownRun !== player.followed || (magnify > 1 && (cursor() < span[0] || cursor() > span[1]))) redraw();
    else views.forEach(drawCursor);
  });
  redraw();
  new ResizeObserver(redraw).observe(views[0].canvas);
  if (data.failure) player.seek(data.failure);
  for (const button of document.querySelectorAll(".hint button")) {
    button.onclick = () => {
      player.follow(+button.dataset.run);
      player.seek(+button.dataset.time);
      document.getElementById("player").scrollIntoView({ block: "nearest" });
    };
  }
})();
