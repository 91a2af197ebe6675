// The replay is plain SVG, so that a frame takes no time. Names go in through textContent alone.

const FRAME_MS = 90;
const STATE_HEIGHT = 31;

function svgIn(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.textContent = text;
  return parent.appendChild(node);
}

/** A station on the map: its state in colour and in words, and its queue as a bar and a number. */
class Tile {
  constructor(svg, station, [, , width, height]) {
    this.station = station;
    this.barRoom = width - 32;
    this.group = svgIn(svg, "g", { class: "station" });
    svgIn(this.group, "title", {}, station.name);
    svgIn(this.group, "rect", { class: "tile", width, height, rx: 3 });
    this.face = svgIn(this.group, "rect", { width, height: STATE_HEIGHT, rx: 3 });
    svgIn(this.group, "text", { class: "name", x: width / 2, y: 13 }, station.label);
    this.state = svgIn(this.group, "text", { class: "state", x: width / 2, y: 26 });
    this.bar = svgIn(this.group, "rect", { class: "queue", x: 4, y: STATE_HEIGHT + 5, height: 5 });
    this.lots = svgIn(this.group, "text", { class: "lots", x: width - 3, y: height - 4 });
  }

  show([x, y], look, copies, lots, longest) {
    this.group.setAttribute("transform", `translate(${x} ${y})`);
    this.group.setAttribute("fill", look.ink);
    this.face.setAttribute("fill", look.colour);
    const some = copies < this.station.copies;
    this.state.textContent = some ? `${copies} ${look.word.toLowerCase()}` : look.word;
    this.bar.setAttribute("width", lots && Math.max(1, (this.barRoom * lots) / longest));
    this.lots.textContent = lots || "";
  }
}

class Replay {
  constructor(card) {
    this.film = dataOf(card);
    this.svg = card.querySelector("svg");
    this.slider = card.querySelector("input");
    this.button = card.querySelector(".play");
    this.clock = card.querySelector(".clock");
    const peaks = this.film.reels.flatMap((reel) => reel.queues.map((lots) => Math.max(...lots)));
    this.longest = Math.max(1, ...peaks);
    this.slider.addEventListener("input", () => this.show());
    this.button.addEventListener("click", () => (this.timer ? this.pause() : this.play()));
    onChoice(card, (index) => this.load(index));
    addEventListener("resize", () => this.build());
    this.build();
    this.load(0);
  }

  build() {
    const stage = this.svg.parentElement.clientWidth < PHONE_WIDTH ? this.film.upright : this.film.wide;
    if (stage === this.stage) return;
    this.stage = stage;
    this.svg.replaceChildren();
    this.svg.setAttribute("viewBox", `0 0 ${stage.width} ${stage.height}`);
    Object.assign(this.svg.style, { minWidth: `${0.72 * stage.width}px`, maxWidth: `${1.2 * stage.width}px` });
    for (const { name, box } of stage.cells) {
      const [x, y, width, height] = box;
      svgIn(this.svg, "rect", { class: "cell", x, y, width, height, rx: 5 });
      svgIn(this.svg, "text", { class: "title", x: x + width / 2, y: y + 16 }, name);
    }
    const [, boxes] = stage.tiles[0];
    this.tiles = this.film.stations.map((station, index) => new Tile(this.svg, station, boxes[index]));
    if (this.reel) this.show();
  }

  load(index) {
    this.reel = this.film.reels[index];
    this.last = this.slider.max = this.reel.finished.length - 1;
    this.slider.value = this.reel.opening;
    this.untouched = true;
    this.show();
  }

  show() {
    const { film, reel } = this;
    const frame = this.slider.valueAsNumber;
    const time = (reel.end * frame) / this.last;
    const period = Math.max(1, Math.ceil(time / film.periodLength - 1e-9));
    const [, boxes] = this.stage.tiles.findLast(([from]) => from <= period);
    this.tiles.forEach((tile, index) => {
      const look = film.states[reel.states[index][frame]];
      tile.show(boxes[index], look, reel.copies[index][frame] ?? 1, reel.queues[index][frame], this.longest);
    });
    const count = (value) => value.toLocaleString("en");
    const when = reel.moments[frame];
    const waiting = reel.queues.reduce((sum, lots) => sum + lots[frame], 0);
    this.clock.textContent = `${when}. Lots waiting: ${count(waiting)}. Units finished: ${count(reel.finished[frame])}.`;
    this.slider.setAttribute("aria-valuetext", when);
  }

  play() {
    const frame = this.slider.valueAsNumber;
    if (frame === this.last || (this.untouched && frame === this.reel.opening)) this.slider.value = 0;
    this.untouched = false;
    this.button.textContent = "Pause";
    this.timer = setInterval(() => {
      this.slider.stepUp();
      this.show();
      if (this.slider.valueAsNumber === this.last) this.pause();
    }, FRAME_MS);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.button.textContent = "Play";
  }
}

document.querySelectorAll("#replay").forEach((card) => new Replay(card));
