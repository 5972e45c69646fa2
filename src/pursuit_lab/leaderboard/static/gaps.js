// Where time is lost: each run's gap to the first along the lap. `splits` is that of leaderboard/sectors.py.
"use strict";
const PursuitGaps = (() => {
  const { indexAt, roundStep, surface } = PursuitPlayer;
  const LEFT = 46, RIGHT = 8, TOP = 20, BOTTOM = 20, LEAST_SPAN_S = 0.1;

  // A click on the plot takes the player to that place.
  function plot(canvas, { splits, runs }, player) {
    const { distance_m: distances, time_s: times, sector_ends_m: ends } = splits, length = distances.at(-1) || 1;
    const gaps = times.map((own) => own.map((time, i) => time - times[0][i]));
    const low = Math.min(...gaps.flat()), high = Math.max(...gaps.flat(), low + LEAST_SPAN_S);
    const xOf = (distance) => LEFT + (distance / length) * (canvas.clientWidth - LEFT - RIGHT);
    const yOf = (gap) => TOP + ((high - gap) / (high - low)) * (canvas.clientHeight - TOP - BOTTOM);

    function draw() {
      const pen = surface(canvas), step = roundStep((high - low) / 2), floor = yOf(low);
      const line = (points, strokeStyle, lineWidth) => Object.assign(pen, { strokeStyle, lineWidth }).stroke(new Path2D(`M${points.join("L")}`));
      const write = (text, x, y, textAlign) => Object.assign(pen, { textAlign, fillStyle: "#4a5565" }).fillText(text, x, y);
      for (let count = Math.ceil(low / step); count * step <= high; count++) {
        const y = yOf(count * step);
        line([[LEFT, y], [xOf(length), y]], "#e1e5ea", 1);
        write(`${count > 0 ? "+" : ""}${+(count * step).toPrecision(3)} s`, LEFT - 4, y + 4, "right");
      }
      ends.forEach((end, i) => {
        line([[xOf(end), TOP], [xOf(end), floor]], "#c3c9d1", 1);
        write(`Sector ${i + 1}`, xOf((end + (ends[i - 1] ?? 0)) / 2), TOP - 7, "center");
        write(`${+end.toPrecision(3)} m`, xOf(end), floor + 15, "right");
      });
      gaps.forEach((own, run) => line(own.map((gap, i) => [xOf(distances[i]), yOf(gap)]), runs[run].colour, 2));
      const now = xOf(distances[Math.max(indexAt(times[player.followed], player.time), 0)]);
      line([[now, TOP], [now, floor]], "#1b2430", 1);
    }

    canvas.onclick = ({ offsetX }) => player.seek(times[player.followed][Math.max(indexAt(distances.map(xOf), offsetX), 0)]);
    player.onTime(draw);
    const observer = new ResizeObserver(draw);
    observer.observe(canvas);
    return { destroy: () => observer.disconnect() };
  }

  return { plot };
})();
