<template>
  <div class="trial" :class="[view.state, { stale: view.stale }]">
    <div class="bar">
      <!-- Cancel doesn't take this button's place, where a double click would hit it. -->
      <button class="button main" :disabled="view.state === 'running' && !view.stale" @click="act(['compare'])">Run comparison</button>
      <label data-control="replications">{{ view.days.label }}
        <input :aria-invalid="String(!!view.days.error)" :value="typing === null ? view.days.value : typing" inputmode="numeric"
               @input="typing = $event.target.value" @change="act(['edit', 'replications', typing])">
      </label>
      <template v-if="view.state === 'running'">
        <progress :value="view.done" :max="view.total" aria-label="Runs done"></progress>
        <span role="status">{{ view.done }} of {{ view.total }} runs</span>
        <button class="button" @click="$event.detail > 1 || act(['cancel'])">Cancel</button>
      </template>
      <span v-else-if="view.state === 'cancelled'" role="status">Cancelled after {{ view.done }} of {{ view.total }} runs.</span>
      <span v-else class="muted">Both policies face the same days. More days give narrower intervals.</span>
    </div>
    <p v-if="view.refused.length" class="warning-line">A setting was refused. Mend it, and then run the comparison.</p>
    <p v-if="view.error" class="error-line" role="alert">{{ view.error }}</p>
    <p v-else-if="view.stale" class="warning-line">This comparison is old: the settings have changed since it began.</p>
    <div v-if="view.state !== 'ended'" class="empty">
      <h2>Is {{ view.labels[1] }} better than {{ view.labels[0] }}, and for whom?</h2>
      <p>One day can be luck. A comparison runs both policies on many days, and shows what changes for the
        platform, the {{ view.nouns.supplier }}s and the requests.</p>
      <p>A setting holds once you press Enter or leave its box, and starts the day under “Watch” anew.</p>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ typing: null }),
  watch: { 'view.days.value'(...values) { if (values.includes(this.typing)) this.typing = null; } },
};
</script>
