<template>
  <div class="maps" :class="{ close: view.close, street: view.working_day }" :style="{ '--glide': glide + 'ms' }">
    <section v-for="(card, index) in cards" :key="index" class="card policy" :style="{ '--policy': card.colour }">
      <header v-if="!view.close"><h2>{{ card.name }}</h2><p :title="card.about">{{ card.about }}</p></header>
      <div ref="frames" class="map" @wheel.prevent="wheel" @pointerdown="dragged = 0" @pointermove="drag">
        <canvas ref="canvases"></canvas>
        <canvas v-show="card.prices" ref="shades" class="prices"></canvas>
        <svg :aria-label="'Map under ' + card.name" :class="{ crowded: card.isCrowded }">
          <path v-for="(routes, look) in card.routes" :key="look" class="route" :class="look" :d="routes.map(polyline).join('')"/>
          <path v-if="card.stops" class="stops" :d="dots(card.stops)"/>
          <g v-for="trip in card.trips" class="trip">
            <path :d="'M' + at(card.marks[trip.mark]) + 'L' + at(endOf(trip))"/>
            <path d="M0-5L5 0L0 5L-5 0Z" class="end" :transform="'translate(' + at(endOf(trip)) + ')'"/>
          </g>
          <path v-for="fate in layers" class="line" :class="fate" :d="path(card, fate)"/>
          <g v-for="mark in card.marks" :key="mark.side + mark.number" class="mark" :class="[mark.side, mark.look]"
             :style="{ translate: at(mark).replace(' ', 'px ') + 'px' }" @click="choose(mark)">
            <title>{{ mark.title }}</title>
            <circle v-if="mark.side === 'supplier'" r="5.5"/>
            <rect v-else x="-4" y="-4" width="8" height="8"/>
          </g>
          <text v-for="label in labels(card)" class="name" :x="label.x" :y="label.y" dy=".35em">{{ label.text }}</text>
        </svg>
        <div class="zoom">
          <button aria-label="Zoom in" @click="zoomBy(1.5)">+</button>
          <button aria-label="Zoom out" @click="zoomBy(1 / 1.5)">−</button>
        </div>
        <button v-if="whole || outside(card)" class="link outside" @click="whole = !whole; resetCamera()">
          {{ whole ? 'Back to the demand' : outside(card) + ' off the map: show all' }}
        </button>
        <div class="scale">
          <span v-if="bar" class="bar">{{ bar.text }}<i :style="{ width: bar.width + 'px' }"></i></span>
          <span v-if="ground.note">{{ ground.note }}</span>
        </div>
      </div>
      <template v-if="!view.close">
        <div class="outcomes">
          <div class="stack"><i v-for="outcome in card.outcomes" :class="outcome.look" :style="{ flexGrow: outcome.count }"></i></div>
          <p>{{ suppliers }} now: {{ card.outcomes.map(outcome => outcome.words + ' ' + outcome.count).join(' · ') || 'none' }}</p>
        </div>
        <dl class="figures" aria-label="The day so far">
          <div v-for="[name, value] in card.figures"><dt>{{ name }}</dt><dd>{{ value }}</dd></div>
        </dl>
        <p v-if="card.money" class="money" aria-label="Money so far">
          <span>Fares <b>{{ card.money.fares }}</b> {{ card.money.currency }}</span>
          <span>{{ suppliers }}’ pay <b>{{ card.money.pay }}</b></span>
          <span v-if="card.money.bonuses">of it bonuses <b>{{ card.money.bonuses }}</b></span>
        </p>
      </template>
    </section>
    <p v-if="!view.started && !view.close" class="welcome">
      Press <b>Step</b> or <b>Play</b>. Then click anyone on a map to ask why.
    </p>
    <div v-if="view.working_day" class="legend">
      <div>
        <b>Driver</b>
        <span v-for="(words, look) in states"><i class="key supplier" :class="look"></i>{{ words }}</span>
        <b>Rider</b>
        <span v-for="(words, look) in riders"><i class="key request" :class="look"></i>{{ words }}</span>
      </div>
      <div>
        <template v-if="view.parts.includes('prices')">
          <b>Fares</b>
          <span v-for="band in bands"><i class="key shade" :style="{ background: band.colour }"></i>{{ band.words }}</span>
        </template>
        <span v-if="view.parts.includes('bundles')">
          <svg><path d="M0 6H20" class="route bundle"/><path d="M20 6h0" class="stops"/></svg>a bundle and its stops
        </span>
      </div>
    </div>
    <div v-else class="legend">
      <div>
        <b>Supplier</b>
        <span v-for="(words, look) in outcomes"><i class="key supplier" :class="look"></i>{{ words }}</span>
        <b>Request</b>
        <span><i class="key request assigned"></i>matched</span>
        <span><i class="key request waiting"></i>waiting</span>
      </div>
      <div>
        <label v-for="[fate, words] in lines">
          <input v-if="!view.close" v-model="shown" type="checkbox" :value="fate">
          <svg><path d="M0 6H24" class="line" :class="fate"/></svg>{{ words }}
        </label>
        <span v-if="view.close"><svg class="trip"><path d="M0 6H16"/><path d="M19 1l5 5l-5 5l-5-5z" class="end"/></svg>trip to destination</span>
      </div>
    </div>
  </div>
</template>

<script>
const FATES = { offer: 'offer', tick: 'tick, not used', failure: 'pick that failed', match: 'pick that matched' };
const MOST_LARGE_MARKS = 300, MOST_LABELS = 40;
const LEAST_ZOOM = 0.3, MOST_ZOOM = 60;
// In the map's units, of which a city has 20,000: a close view shows at least a tenth of it.
const LEAST_SPAN = 2000;
// Roads get thinner where their path has more characters than this.
const MANY_ROADS = 100000;
// In widths of a zone. The zones' shades overlap a little, so that no gaps show between them.
const SHADE_SPREAD = 1.45, SHADE_BLUR = 0.3;
// Shades are painted this many times smaller than they are shown, which makes the blur cheap.
const SHADE_COARSENESS = 4;
// In milliseconds.
const USUAL_GLIDE = 400, LONGEST_GLIDE = 1700;
// The rest are in pixels. A close view has the wider margin, for its labels.
const MARGIN = 44, CLOSE_MARGIN = 96, LONGEST_SCALE_BAR = 110, LEAST_DRAG = 5;
const LABEL_WIDTH = 28, LABEL_HEIGHT = 15;
const LABEL_OFFSETS = [[0, -16], [0, 17], [24, 0], [-24, 0], [20, -14], [-20, -14], [20, 14], [-20, 14]];

// As `Mark` in views/marks.py.
const markOf = ([x, y, nudgeX, nudgeY, side, number, look, title, inFocus]) =>
  ({ x, y, nudgeX, nudgeY, side, number, look, title, inFocus });
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

module.exports = {
  data: () => ({
    size: [0, 0], zoom: 1, pan: [0, 0], dragged: 0, whole: false, glide: 0,
    states: { idle: 'idle', pickup: 'on the way', occupied: 'occupied', moving: 'moving' },
    riders: { waiting: 'waiting', assigned: 'matched', lost: 'lost' },
    // As `PRICE_BANDS` in views/street_map.py.
    bands: {
      discount: { words: 'below 0.95×', colour: '#8fcbee' },
      raised: { words: 'from 1.05×', colour: '#fbd9c4' },
      high: { words: 'from 1.25×', colour: '#f39b7a' },
      highest: { words: 'from 1.6×', colour: '#d7402b' },
    },
    shown: Object.keys(FATES),
    outcomes: { assigned: 'matched', failed: 'failed selection', rejected: 'said no', empty_menu: 'no offer or no answer' },
  }),
  computed: {
    cards() {
      return this.view.cards.map(card =>
        ({ ...card, marks: card.marks.map(markOf), isCrowded: card.marks.length > MOST_LARGE_MARKS }));
    },
    suppliers() { return this.view.working_day ? 'Drivers' : 'Suppliers'; },
    lines() { return Object.entries(FATES).filter(([fate]) => fate !== 'tick' || this.view.ticks); },
    layers() { return this.lines.map(([fate]) => fate).filter(fate => this.shown.includes(fate)); },
    box() { return this.whole ? this.ground.whole : this.view.box; },
    // Pixels per unit of the map, and where its origin falls. Both maps share them.
    camera() {
      const [left, top, right, bottom] = this.box, [width, height] = this.size;
      const margin = this.view.close ? CLOSE_MARGIN : MARGIN;
      const fit = Math.min(
        (width - margin) / Math.max(right - left, LEAST_SPAN),
        (height - margin) / Math.max(bottom - top, LEAST_SPAN),
      );
      const scale = Math.max(fit, 1e-4) * this.zoom; // Above 0 even before the map has a size.
      const x = width / 2 - scale * ((left + right) / 2 + this.pan[0]);
      const y = height / 2 - scale * ((top + bottom) / 2 + this.pan[1]);
      return { scale, x, y };
    },
    picture() { return JSON.stringify([this.camera, this.size]); },
    bar() {
      if (!this.ground.miles) return null;
      const milesPerPixel = this.ground.miles / this.camera.scale;
      const mostMiles = LONGEST_SCALE_BAR * milesPerPixel;
      const power = 10 ** Math.floor(Math.log10(mostMiles));
      const miles = Number((power * [5, 2, 1].find(step => step * power <= mostMiles)).toPrecision(1));
      const text = miles + (miles === 1 ? ' mile' : ' miles');
      return { width: miles / milesPerPixel, text: this.ground.roughly ? `about ${text} by road` : text };
    },
  },
  watch: {
    picture() {
      this.glide = 0;
      this.paint();
    },
    // A driver glides to their new position in the time that the next one should take to come.
    view() {
      const now = performance.now(), sinceLast = now - this.drawnAt;
      this.glide = sinceLast < LONGEST_GLIDE ? Math.round(sinceLast) : USUAL_GLIDE;
      this.drawnAt = now;
      this.paintPrices();
    },
    ground() {
      this.paths = null;
      this.whole = false;
      this.resetCamera();
      this.paint();
    },
    'view.box'(now, before) {
      if (this.view.close && now.join() !== before.join()) this.resetCamera();
    },
  },
  mounted() {
    const frame = this.$refs.frames[0];
    this.observer = new ResizeObserver(() => { this.size = [frame.clientWidth, frame.clientHeight]; });
    this.observer.observe(frame);
  },
  beforeDestroy() { this.observer.disconnect(); },
  methods: {
    pixelsOf({ x, y, nudgeX = 0, nudgeY = 0 }) {
      const camera = this.camera;
      return [camera.x + camera.scale * x + nudgeX, camera.y + camera.scale * y + nudgeY];
    },
    at(point) { return this.pixelsOf(point).map(pixel => pixel.toFixed(1)).join(' '); },
    polyline(points) { return 'M' + points.map(([x, y]) => this.at({ x, y })).join('L'); },
    dots(points) { return points.map(([x, y]) => `M${this.at({ x, y })}h.01`).join(''); },
    endOf({ end: [x, y] }) { return { x, y }; },
    choose(mark) { if (this.dragged < LEAST_DRAG) this.act(['choose', mark.side, mark.number]); },
    outside(card) {
      if (this.view.close || this.zoom > 1 || this.pan.some(Boolean)) return 0;
      const isOff = mark => this.pixelsOf(mark).some((pixel, axis) => pixel < 0 || pixel > this.size[axis]);
      return card.marks.filter(isOff).length;
    },
    path(card, wanted) {
      return card.lines.filter(([, , fate]) => fate === wanted)
        .map(([supplier, request]) => `M${this.at(card.marks[supplier])}L${this.at(card.marks[request])}`).join('');
    },
    // Each goes on the side of its mark with the most room. The chosen one, which is last, picks first.
    labels(card) {
      const marks = card.marks.filter(mark => mark.inFocus).reverse().slice(0, MOST_LABELS);
      const taken = marks.map(this.pixelsOf);
      const room = ([x, y]) => Math.min(1, ...taken.map(([takenX, takenY]) =>
        Math.max(Math.abs(x - takenX) / LABEL_WIDTH, Math.abs(y - takenY) / LABEL_HEIGHT)));
      return marks.map(mark => {
        const [markX, markY] = this.pixelsOf(mark);
        const [x, y] = LABEL_OFFSETS.map(([dx, dy]) => [markX + dx, markY + dy])
          .reduce((best, spot) => (room(spot) > room(best) ? spot : best));
        taken.push([x, y]);
        return { x, y, text: this.view.nouns[mark.side][0].toUpperCase() + mark.number };
      });
    },
    // Roads go on a canvas, which a step doesn't have to draw again.
    paint() {
      if (!this.size[0] || !this.size[1]) return;
      const { scale, x, y } = this.camera, { roads, zones, outlines } = this.ground;
      const ratio = window.devicePixelRatio, [first, second] = this.$refs.canvases;
      this.paths = this.paths || { roads: new Path2D(roads), zones: new Path2D(zones), outlines: new Path2D(outlines) };
      for (const canvas of [first, second]) [canvas.width, canvas.height] = this.size.map(side => side * ratio);
      const pen = first.getContext('2d');
      pen.setTransform(scale * ratio, 0, 0, scale * ratio, x * ratio, y * ratio);
      Object.assign(pen, { fillStyle: '#f1f3f5', strokeStyle: '#bfc6ce', lineWidth: 0.8 / scale, lineJoin: 'round' });
      pen.fill(this.paths.outlines, 'evenodd');
      pen.stroke(this.paths.outlines);
      pen.strokeStyle = '#cfd5dc';
      pen.lineWidth = (roads.length > MANY_ROADS ? 0.6 : 1) / scale;
      pen.stroke(this.paths.roads);
      if (!roads && !outlines) {
        Object.assign(pen, { strokeStyle: '#cdd2d8', lineWidth: 5 / scale, lineCap: 'round' });
        pen.stroke(this.paths.zones);
      }
      second.getContext('2d').drawImage(first, 0, 0);
      this.paintPrices();
    },
    paintPrices() {
      const zoneWidth = this.ground.zone_width * this.camera.scale;
      this.cards.forEach(({ prices }, index) => {
        if (!prices) return;
        const canvas = this.$refs.shades[index], pen = canvas.getContext('2d');
        [canvas.width, canvas.height] = this.size.map(side => Math.ceil(side / SHADE_COARSENESS));
        pen.scale(1 / SHADE_COARSENESS, 1 / SHADE_COARSENESS);
        const filter = `blur(${SHADE_BLUR * zoneWidth / SHADE_COARSENESS}px)`;
        Object.assign(pen, { filter, lineWidth: SHADE_SPREAD * zoneWidth, lineCap: 'round' });
        for (const [band, { colour }] of Object.entries(this.bands)) {
          pen.strokeStyle = colour;
          pen.stroke(new Path2D(this.dots(prices[band])));
        }
      });
    },
    resetCamera() {
      this.zoom = 1;
      this.pan = [0, 0];
    },
    // The point at this offset from the map's centre stays where it is.
    zoomBy(factor, [x, y] = [0, 0]) {
      const zoom = clamp(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
      const shift = (1 - this.zoom / zoom) / this.camera.scale;
      this.pan = [this.pan[0] + x * shift, this.pan[1] + y * shift];
      this.zoom = zoom;
    },
    // A notch of the wheel is about 100 pixels, and zooms by about a quarter.
    wheel(event) {
      const box = event.currentTarget.getBoundingClientRect();
      const offset = [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
      this.zoomBy(Math.exp(-clamp(event.deltaY, -100, 100) / 400), offset);
    },
    drag(event) {
      if (event.buttons !== 1) return;
      const scale = this.camera.scale;
      this.dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      this.pan = [this.pan[0] - event.movementX / scale, this.pan[1] - event.movementY / scale];
    },
  },
};
</script>
