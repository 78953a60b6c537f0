// Drawing on a canvas: text, lines, and a pair of axes.

const COLORS = { shown: "#4477aa", leftOut: "#d5d9e0", chosen: "#ee7733", knee: "#aa3377", ink: "#1d2430", faint: "#5b6472", grid: "#eceff3" };

function write(pen, text, x, y, { align = "center", color = COLORS.ink, size = 12, room = Infinity } = {}) {
  Object.assign(pen, { font: `${size}px system-ui, sans-serif`, fillStyle: color, textAlign: align, textBaseline: "middle" });
  let fitted = text;
  for (let n = Math.min(text.length, 200); n > 0 && pen.measureText(fitted).width > room; n--) fitted = `${text.slice(0, n - 1)}…`;
  pen.fillText(fitted, x, y);
}

function stroke(pen, points, color, width = 1) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width });
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

// About `count` round values in a range, each with its text.
function ticks({ least, most, isWhole }, count) {
  const rough = most / count - least / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(isWhole ? 1 : 0, power * [1, 2, 5, 10].find((factor) => factor * power * 1.3 >= rough));
  const values = Array.from({ length: 2 * count }, (_, k) => (Math.ceil(least / step) + k) * step).filter((value) => value <= most);
  const size = Math.max(Math.abs(least), Math.abs(most)), digits = clamp(Math.ceil(Math.log10(size / step)) + 2, 1, 17);
  return values.map((value) => {
    const rounded = Number(value.toPrecision(digits));
    return [value, rounded && (size >= 1e6 || size < 1e-3) ? rounded.toExponential().replace("e+", "e") : String(rounded)];
  });
}

function padded({ least, most, isWhole }) {
  const margin = 0.05 * most - 0.05 * least || 0.05 * Math.abs(most) || 1;
  return { least: Math.max(least - margin, -Number.MAX_VALUE), most: Math.min(most + margin, Number.MAX_VALUE), isWhole };
}

// Axes that fill a width and a height. `x` and `y` each have a label, a least and a most value.
function axes(width, height, x, y) {
  const yTicks = ticks(y, Math.round(height / 60));
  const left = 32 + 7 * Math.max(...yTicks.map(([, text]) => text.length), 1), right = width - 16, top = 6, bottom = height - 42;
  const placeX = (value) => left + (right - left) * shareOf(value, x), placeY = (value) => bottom - (bottom - top) * shareOf(value, y);
  return {
    placeX,
    placeY,
    holds: (across, down) => across >= left && across <= right && down >= top && down <= bottom,
    valuesAt: (across, down) => [valueAt((across - left) / (right - left), x), valueAt((bottom - down) / (bottom - top), y)],
    draw(pen) {
      let free = 0;
      for (const [value, text] of ticks(x, Math.max(3, Math.round(width / 90)))) {
        const at = placeX(value), half = 3.5 * text.length + 3;
        stroke(pen, [[at, top], [at, bottom]], COLORS.grid);
        if (at - half < free || at + half > width + 4) continue;
        write(pen, text, at, bottom + 12, { color: COLORS.faint, size: 11 });
        free = at + half;
      }
      for (const [value, text] of yTicks) {
        stroke(pen, [[left, placeY(value)], [right, placeY(value)]], COLORS.grid);
        write(pen, text, left - 6, placeY(value), { align: "right", color: COLORS.faint, size: 11 });
      }
      stroke(pen, [[left, top], [left, bottom], [right, bottom]], COLORS.ink);
      write(pen, x.label, (left + right) / 2, height - 10, { room: right - left });
      pen.rotate(-Math.PI / 2);
      write(pen, y.label, -(top + bottom) / 2, 9, { room: bottom - top });
      pen.rotate(Math.PI / 2);
    },
  };
}
