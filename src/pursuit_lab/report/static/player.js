// Replays runs from above. `PursuitPlayer.create(element, data, options)` takes the data of report/replay.py.
"use strict";
const PursuitPlayer = (() => {
  const RAMP = ["#2c7bb6", "#1fa6a0", "#6dbb45", "#e5b800", "#f07c1b", "#c81d25"];
  const MARK_COLOURS = ["#7b2fbf", "#00838f", "#ad6800", "#c2185b", "#33691e", "#3949ab"];
  const SEEN_COLOURS = { white: "#35d0ff", yellow: "#ff3d00" }; // apart from the paint that they lie on
  const INK = "#1b2430", GOAL = "#d6009a", FAILURE = "#c81d25";

  function make(tag, className, parent, text) {
    const element = parent.appendChild(document.createElement(tag));
    element.className = className;
    if (text !== undefined) element.textContent = text;
    return element;
  }

  // The last index whose value is at most `value`, or -1.
  function indexAt(values, value) {
    let low = -1, high = values.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (values[middle] <= value) low = middle; else high = middle;
    }
    return low;
  }

  function stateAt(run, time) {
    const i = Math.max(indexAt(run.t, time), 0), j = Math.min(i + 1, run.t.length - 1);
    const share = run.t[j] > run.t[i] ? Math.max(time - run.t[i], 0) / (run.t[j] - run.t[i]) : 0;
    const mix = (a, b) => a + (b - a) * share;
    const state = { x: mix(run.xy[2 * i], run.xy[2 * j]), y: mix(run.xy[2 * i + 1], run.xy[2 * j + 1]) };
    for (const name of ["theta", "v", "steer", "error", "s"]) state[name] = mix(run[name][i], run[name][j]);
    return state;
  }

  // The 1, 2 or 5 times a power of ten at or below `size`.
  function roundStep(size) {
    const power = 10 ** Math.floor(Math.log10(size));
    return power * ([5, 2].find((factor) => factor * power <= size) || 1);
  }

  // A cleared context in CSS pixels, as sharp as the screen.
  function surface(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
    const ratio = window.devicePixelRatio || 1;
    canvas.width = Math.max(Math.round(width * ratio), 1);
    canvas.height = Math.max(Math.round(height * ratio), 1);
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.lineJoin = pen.lineCap = "round";
    pen.font = "12px system-ui, sans-serif";
    return pen;
  }

  // A view is {x, y} at the canvas's centre, `scale` in pixels per metre, and the canvas's {width, height}.
  const toScreen = (view, x, y) => [view.width / 2 + (x - view.x) * view.scale, view.height / 2 - (y - view.y) * view.scale];

  // Add the points x, y, x, y… to the path, lifting the pen after every `group` of them.
  function trace(pen, view, xy, group = Infinity) {
    for (let i = 0; i < xy.length / 2; i++) pen[i % group ? "lineTo" : "moveTo"](...toScreen(view, xy[2 * i], xy[2 * i + 1]));
  }

  function stroke(pen, view, lines, colour, width, group) {
    pen.beginPath();
    for (const line of lines) trace(pen, view, line, group);
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.stroke();
  }

  function dots(pen, view, xy, colour, radius) {
    pen.fillStyle = colour;
    for (let i = 0; i < xy.length; i += 2) {
      pen.beginPath();
      pen.arc(...toScreen(view, xy[i], xy[i + 1]), radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  function fill(pen, view, polygons, colour, group) {
    pen.beginPath();
    for (const polygon of polygons) trace(pen, view, polygon, group);
    pen.fillStyle = colour;
    pen.fill();
  }

  function drawScene(pen, view, scene, paint) {
    if (scene.edges.length) {
      const [right, left] = scene.edges, outline = right.slice();
      for (let i = left.length - 2; i >= 0; i -= 2) outline.push(left[i], left[i + 1]);
      fill(pen, view, [outline], paint.road);
      stroke(pen, view, scene.edges, paint.edge, 1);
    }
    for (const area of scene.areas) fill(pen, view, [area.quads], area.colour, 4);
    stroke(pen, view, scene.walls, INK, 1.5);
    stroke(pen, view, [scene.line], "#7d8794", 1);
    dots(pen, view, scene.waypoints, "#7d8794", 2);
  }

  function drawPath(pen, view, run, colouring) {
    if (!colouring) return stroke(pen, view, [run.xy], run.colour, 2);
    const pieces = RAMP.map(() => []);
    for (let i = 0; i + 1 < run.t.length; i++) {
      const share = (Math.abs(run[colouring.name][i + 1]) - colouring.low) / (colouring.high - colouring.low);
      pieces[Math.max(Math.min(Math.floor(share * RAMP.length), RAMP.length - 1), 0)].push(...run.xy.slice(2 * i, 2 * i + 4));
    }
    pieces.forEach((piece, shade) => stroke(pen, view, [piece], RAMP[shade], 3, 2));
  }

  function drawLabel(pen, view, text, x, y, colour) {
    const left = Math.max(Math.min(x + 12, view.width - pen.measureText(text).width - 4), 4);
    if (x < 0 || x > view.width) return;
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
    pen.strokeText(text, left, y - 10);
    pen.fillText(text, left, y - 10);
  }

  function drawEnds(pen, view, run) {
    dots(pen, view, run.xy.slice(0, 2), INK, 4);
    drawLabel(pen, view, "start", ...toScreen(view, run.xy[0], run.xy[1]), INK);
    if (run.outcome === "finished") return;
    const [x, y] = toScreen(view, ...run.xy.slice(-2)), cross = new Path2D(`M${x - 7} ${y - 7}l14 14m0-14l-14 14`);
    for (const [strokeStyle, lineWidth] of [["#fff", 6], [FAILURE, 3]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke(cross);
    drawLabel(pen, view, run.outcome.replace(/_/g, " "), x, y + 30, FAILURE);
  }

  function drawScaleBar(pen, view) {
    const metres = roundStep(100 / view.scale);
    pen.fillStyle = INK;
    pen.fillRect(10, view.height - 10, metres * view.scale, 2);
    drawLabel(pen, view, `${+metres.toPrecision(1)} m`, 0, view.height - 5, INK);
  }

  function drawVehicle(pen, view, run, state) {
    const { rear, front, halfWidth, wheelbase, track, wheelRadius } = run.body;
    const scale = Math.max(view.scale, 16 / (rear + front)); // never too small to see
    pen.save();
    pen.translate(...toScreen(view, state.x, state.y));
    pen.scale(scale, -scale);
    pen.rotate(state.theta);
    Object.assign(pen, { fillStyle: run.colour, globalAlpha: 0.8, strokeStyle: "#fff", lineWidth: 1.5 / scale });
    pen.fillRect(-rear, -halfWidth, rear + front, 2 * halfWidth);
    pen.globalAlpha = 1;
    pen.strokeRect(-rear, -halfWidth, rear + front, 2 * halfWidth);
    const nose = Math.min(halfWidth, front) / 2;
    pen.stroke(new Path2D(`M${front - 1.6 * nose} ${-nose}l${nose} ${nose}l${-nose} ${nose}`));
    Object.assign(pen, { strokeStyle: INK, lineWidth: wheelRadius / 2, lineCap: "butt" });
    for (const [axle, angle] of wheelbase ? [[0, 0], [wheelbase, state.steer]] : [[0, 0]]) {
      const dx = wheelRadius * Math.cos(angle), dy = wheelRadius * Math.sin(angle);
      for (const side of [-track / 2, track / 2]) pen.stroke(new Path2D(`M${axle - dx} ${side - dy}l${2 * dx} ${2 * dy}`));
    }
    pen.restore();
  }

  function drawMarks(pen, view, run, state, time, markColours) {
    const segments = (run.seen && run.seen.segments[indexAt(run.seen.t, time)]) || {};
    for (const [colour, xy] of Object.entries(segments)) stroke(pen, view, [xy], SEEN_COLOURS[colour] || FAILURE, 3, 2);
    for (const mark of run.marks) {
      const xy = mark.xy[indexAt(mark.t, time)] || [];
      if (mark.name === "goal" && xy.length) stroke(pen, view, [[state.x, state.y, ...xy.slice(-2)]], GOAL, 1);
      dots(pen, view, xy, markColours.get(mark.name), xy.length > 2 ? 2.5 : 4.5);
    }
  }

  // The camera's picture, and beside it the same with the controller's masks and points. A PNG takes a moment to
  // decode: until then the last one stays, and `redraw` is called after.
  function drawPicture(pen, room, pictures, time, redraw) {
    const index = Math.max(indexAt(pictures.t, time), 0);
    if (pictures.shown?.index !== index && !pictures.loading) {
      const images = [pictures.png[index], pictures.overlays[index]].filter(Boolean)
        .map((png) => Object.assign(new Image(), { src: `data:image/png;base64,${png}` }));
      pictures.loading = Promise.allSettled(images.map((image) => image.decode())).then(() => {
        Object.assign(pictures, { shown: { index, images }, loading: null });
        redraw();
      });
    }
    const [picture, overlay] = pictures.shown?.images || [];
    if (!picture?.naturalWidth) return;
    const scale = Math.min(240 / picture.width, (room.width - 24) / 2 / picture.width, (0.32 * room.height) / picture.height);
    const width = picture.width * scale, height = picture.height * scale;
    const top = room.height - height - 32; // between the vehicle and the scale bar
    pen.drawImage(picture, 8, top, width, height);
    if (overlay?.naturalWidth) for (const image of [picture, overlay]) pen.drawImage(image, 16 + width, top, width, height);
  }

  function wholeView(data, width, height) {
    const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
    const lines = data.scenes.flatMap((scene) => [scene.line, ...scene.edges, ...scene.areas.map((area) => area.quads)]);
    const include = (xy) => xy.forEach((value, i) => { low[i % 2] = Math.min(low[i % 2], value); high[i % 2] = Math.max(high[i % 2], value); });
    [...lines, ...data.runs.map((run) => run.xy)].forEach(include);
    // Walls count too, but not those of a map that is far larger than the track.
    const middle = [0, 1].map((i) => (low[i] + high[i]) / 2), reach = 2 * Math.max(high[0] - low[0], high[1] - low[1]);
    const walls = data.scenes.flatMap((scene) => scene.walls);
    if (walls.every((xy) => xy.every((value, i) => Math.abs(value - middle[i % 2]) < reach))) walls.forEach(include);
    const scale = Math.min(...[width, height].map((pixels, i) => Math.max(pixels - 56, 1) / Math.max(high[i] - low[i], 0.5)));
    return { x: (low[0] + high[0]) / 2, y: (low[1] + high[1]) / 2, scale, width, height };
  }

  function colouringBy(what, runs) {
    if (what === "run") return null;
    const name = what === "speed" ? "v" : "error";
    const high = runs.reduce((most, run) => run[name].reduce((a, b) => Math.max(a, Math.abs(b)), most), 0.001);
    return { name, low: 0, high, unit: name === "v" ? "m/s" : "m" };
  }

  function select(parent, label, choices, chosen, onChange) {
    const element = make("select", "", parent);
    element.setAttribute("aria-label", label);
    for (const [value, text] of choices) element.add(new Option(text, value, false, value === chosen));
    element.onchange = () => onChange(element.value);
  }

  function key(parent, tag, colour, text) {
    const element = make(tag, "", parent);
    make("span", "pp-dot", element).style.background = colour;
    element.append(text);
    return element;
  }

  function create(element, data, options = {}) {
    const { runs } = data, { closeUp = true } = options;
    let { colourBy = runs.length > 1 ? "run" : "error", rate = 1 } = options;
    const duration = Math.max(...runs.map((run) => run.t[run.t.length - 1])), listeners = [];
    const names = [...new Set(runs.flatMap((run) => run.marks.map((mark) => mark.name)))];
    const markColours = new Map(names.map((name, i) => [name, name === "goal" ? GOAL : MARK_COLOURS[i % MARK_COLOURS.length]]));
    let time = 0, request = 0, followed = 0, colouring = null, mapView = null;
    const zoom = { map: 1, close: 1, ...options.zoom }, backdrop = document.createElement("canvas");

    const root = make("div", "pp", element), views = make("div", closeUp ? "pp-views pp-both" : "pp-views", root);
    const map = addView("map", "The track from above"), close = closeUp && addView("close", "A close-up of the vehicle");
    const controls = make("div", "pp-controls", root), playButton = make("button", "pp-play", controls, "Play");
    const scrub = Object.assign(make("input", "pp-scrub", controls), { type: "range", min: 0, max: duration, step: "any", value: 0 });
    const clock = make("span", "pp-clock", controls), legend = make("div", "pp-legend", root);
    scrub.setAttribute("aria-label", "Time");
    select(controls, "Replay speed", [0.1, 0.25, 1, 2, 5, 20].map((each) => [each, `${each}×`]), rate, (value) => { rate = +value; });
    select(legend, "Colour of the driven line", ["error", "speed", "run"].map((each) => [each, `Colour by ${each}`]), colourBy, setColourBy);
    const ramp = make("span", "", legend), keys = make("span", "pp-keys", legend);
    const runButtons = runs.length > 1 ? runs.map((run) => key(keys, "button", run.colour, run.label)) : [];
    for (const [name, colour] of markColours) key(keys, "span", colour, name);
    if (runs.some((run) => run.seen)) for (const [name, colour] of Object.entries(SEEN_COLOURS)) key(keys, "span", colour, `${name} seen`);

    function addView(name, label) {
      const frame = make("div", "pp-view", views), canvas = make("canvas", `pp-${name}`, frame), buttons = make("div", "pp-zoom", frame);
      canvas.setAttribute("role", "img");
      canvas.setAttribute("aria-label", label);
      for (const [text, title, factor] of [["+", "Zoom in", 2], ["−", "Zoom out", 0.5]]) {
        const onclick = () => { zoom[name] = Math.min(Math.max(zoom[name] * factor, name === "map" ? 1 : 1 / 16), 256); redraw(); };
        Object.assign(make("button", "", buttons, text), { title, onclick }).setAttribute("aria-label", title);
      }
      return canvas;
    }

    function drawGround(pen, view) {
      for (const scene of data.scenes) drawScene(pen, view, scene, data.paint);
      for (const run of runs) drawPath(pen, view, run, colouring);
      for (const run of runs) drawEnds(pen, view, run);
      drawScaleBar(pen, view);
    }

    function drawVehicles(pen, view) {
      for (const run of [...runs.filter((_, i) => i !== followed), runs[followed]]) {
        const state = stateAt(run, time);
        drawVehicle(pen, view, run, state);
        drawMarks(pen, view, run, state, time, markColours);
      }
    }

    function draw() {
      const { x, y } = stateAt(runs[followed], time), { rear, front } = runs[followed].body;
      const width = map.clientWidth, height = map.clientHeight;
      if (!width || !height) return;
      // The map's ground is drawn once, and again only when a zoomed view loses the vehicle.
      const lost = () => Math.max(Math.abs(x - mapView.x) / width, Math.abs(y - mapView.y) / height) * mapView.scale > 0.45;
      if (!mapView || (zoom.map > 1 && lost())) {
        mapView = wholeView(data, width, height);
        if (zoom.map > 1) Object.assign(mapView, { x, y, scale: mapView.scale * zoom.map });
        drawGround(surface(backdrop, width, height), mapView);
      }
      const pen = surface(map);
      pen.drawImage(backdrop, 0, 0, width, height);
      drawVehicles(pen, mapView);
      if (!close) return;
      const view = { x, y, width: close.clientWidth, height: close.clientHeight }, closePen = surface(close);
      const filling = Math.sqrt(view.width * view.height) / (rear + front); // the scale at which the vehicle would fill it
      view.scale = zoom.close * Math.min(Math.max(filling / 9, (2 * mapView.scale) / zoom.map), filling / 5);
      drawGround(closePen, view);
      drawVehicles(closePen, view);
      if (runs[followed].pictures) drawPicture(closePen, view, runs[followed].pictures, time, draw);
    }

    function redraw() { mapView = null; draw(); }

    function seek(to) {
      scrub.value = time = Math.min(Math.max(+to || 0, 0), duration);
      clock.textContent = `${time.toFixed(2)} s`;
      draw();
      for (const listener of listeners) listener(time);
    }

    function pause() { cancelAnimationFrame(request); request = 0; playButton.textContent = "Play"; }

    function play() {
      if (request) return;
      if (time >= duration) seek(0);
      playButton.textContent = "Pause";
      let before = null;
      request = requestAnimationFrame(function tick(now) {
        request = requestAnimationFrame(tick);
        seek(time + (before === null ? 0 : Math.min(now - before, 500) / 1000) * rate);
        before = now;
        if (time >= duration) pause();
      });
    }

    function follow(index) {
      followed = index;
      runButtons.forEach((button, i) => button.setAttribute("aria-pressed", i === index));
      seek(time);
    }

    function setColourBy(what) {
      colourBy = what;
      colouring = colouringBy(what, runs);
      ramp.hidden = !colouring;
      if (colouring) {
        ramp.textContent = "0";
        make("span", "pp-ramp", ramp).style.background = `linear-gradient(to right, ${RAMP})`;
        ramp.append(`${+colouring.high.toPrecision(3)} ${colouring.unit}`);
      }
      redraw();
    }

    playButton.onclick = () => (request ? pause() : play());
    scrub.oninput = () => seek(scrub.value);
    runButtons.forEach((button, i) => Object.assign(button, { title: "Follow this run", onclick: () => follow(i) }));
    map.onclick = (event) => { // go to when the followed vehicle was nearest
      const run = runs[followed];
      const distances = run.t.map((_, i) => {
        const [x, y] = toScreen(mapView, run.xy[2 * i], run.xy[2 * i + 1]);
        return Math.hypot(x - event.offsetX, y - event.offsetY);
      });
      seek(run.t[distances.indexOf(Math.min(...distances))]);
    };
    const observer = new ResizeObserver(redraw);
    observer.observe(views);
    setColourBy(colourBy);
    follow(0);
    if (options.autoplay) play();

    return (element.player = {
      duration, seek, play, pause, follow,
      get time() { return time; },
      get playing() { return request !== 0; },
      get followed() { return followed; },
      get settings() { return { colourBy, rate, zoom }; }, // as options for the next player
      onTime(listener) { listeners.push(listener); },
      stateOf(index, at = time) {
        const state = stateAt(runs[index], at);
        return { ...state, x: state.x + data.origin[0], y: state.y + data.origin[1] };
      },
      destroy() { pause(); observer.disconnect(); root.remove(); },
    });
  }

  return { create, make, indexAt, roundStep, surface, select };
})();
