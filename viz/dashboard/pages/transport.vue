<template>
  <div class="transport">
    <button class="button" :disabled="!view.more" @click="stop(); act(['step'])">Step</button>
    <button class="button main" :disabled="!view.more" @click="playOrPause">{{ playing ? 'Pause' : 'Play' }}</button>
    <button class="button" :disabled="!view.shown" @click="stop(); act(['reset'])">Reset</button>
    <select aria-label="Speed" :value="view.speed" @change="act(['speed', $event.target.value])">
      <option v-for="speed in view.speeds" :value="speed">{{ speed }}</option>
    </select>
    <output v-if="view.time" class="time">{{ view.time }}</output>
    <output class="clock">{{ view.clock }}</output>
    <i class="spinner" :class="{ turning: view.more && awaited > view.shown }" title="Playing the day up to there"></i>
    <input ref="slider" type="range" aria-label="Period" min="0" :max="view.steps" @input="slide">
    <p v-if="view.error" class="error-line" role="alert">{{ view.error }}</p>
  </div>
</template>

<script>
// However slow the drawing is, a click on Pause gets its turn in so many milliseconds.
const LEAST_PAUSE = 30;

module.exports = {
  data: () => ({ playing: false, awaited: 0 }),
  mounted() {
    this.$refs.slider.value = this.view.shown;
    if (this.view.play && this.view.more) this.play();
  },
  beforeDestroy() { this.stop(); clearTimeout(this.sliding); },
  watch: {
    // The next beat is asked for once this one is drawn, so a slow policy builds up no queue.
    'view.shown'(shown) {
      if (shown >= this.awaited) this.awaited = 0;
      if (!this.$refs.slider.matches(':active')) this.$refs.slider.value = this.view.shown;
      clearTimeout(this.timer);
      const left = this.view.beat_milliseconds - (performance.now() - this.askedAt);
      if (this.playing) this.timer = setTimeout(this.play, Math.max(LEAST_PAUSE, left));
    },
    'view.more'(more) { if (!more) this.stop(); },
  },
  methods: {
    playOrPause(click) {
      if (click.detail > 1) return; // The second half of a double click would undo the first.
      if (this.playing) this.stop();
      else this.play();
    },
    play() {
      this.playing = true;
      this.askedAt = performance.now();
      this.act(['play']);
    },
    stop() { this.playing = false; this.awaited = 0; clearTimeout(this.timer); },
    slide(event) {
      const step = Number(event.target.value);
      this.stop();
      this.awaited = step;
      clearTimeout(this.sliding);
      this.sliding = setTimeout(() => this.act(['show', step]), 50);
    },
  },
};
</script>
