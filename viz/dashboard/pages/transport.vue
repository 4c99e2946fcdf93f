<template>
  <div class="transport">
    <button class="button main" :disabled="!view.more" @click="stop(); act(['step'])">Step</button>
    <button class="button" :disabled="!view.more" @click="playOrPause">{{ playing ? 'Pause' : 'Play' }}</button>
    <button class="button" :disabled="!view.shown" @click="stop(); act(['reset'])">Reset</button>
    <output class="clock">{{ view.clock }}</output>
    <input ref="slider" type="range" aria-label="Period" min="0" :max="view.steps" @input="slide">
    <p v-if="view.error" class="error-line" role="alert">{{ view.error }}</p>
  </div>
</template>

<script>
// In milliseconds. A day plays in about this time, but no period is too quick or too slow to follow.
const DAY = 15000, SHORTEST_PAUSE = 150, LONGEST_PAUSE = 900;

module.exports = {
  data: () => ({ playing: false }),
  mounted() {
    this.$refs.slider.value = this.view.shown;
    if (this.view.play && this.view.more) this.play();
  },
  beforeDestroy() { this.stop(); clearTimeout(this.sliding); },
  watch: {
    // The next step is asked for once this one is drawn, so a slow policy builds up no queue.
    'view.shown'() {
      if (!this.$refs.slider.matches(':active')) this.$refs.slider.value = this.view.shown;
      clearTimeout(this.timer);
      const pause = Math.max(SHORTEST_PAUSE, Math.min(LONGEST_PAUSE, DAY / this.view.steps));
      if (this.playing) this.timer = setTimeout(() => this.act(['step']), pause);
    },
    'view.more'(more) { if (!more) this.stop(); },
  },
  methods: {
    playOrPause(click) {
      if (click.detail > 1) return; // The second half of a double click would undo the first.
      if (this.playing) this.stop();
      else this.play();
    },
    play() { this.playing = true; this.act(['play']); },
    stop() { this.playing = false; clearTimeout(this.timer); },
    slide(event) {
      const step = Number(event.target.value);
      this.stop();
      clearTimeout(this.sliding);
      this.sliding = setTimeout(() => this.act(['show', step]), 50);
    },
  },
};
</script>
