<template>
  <div class="notices">
    <p v-if="view.loading" class="notice loading" role="status">
      <i class="spinner"></i><b>{{ view.loading.doing }}</b>
      <span>{{ view.loading.meanwhile }}</span>
      <span class="end" aria-hidden="true">{{ view.loading.seconds }} s</span>
    </p>
    <div v-if="view.refused.length" class="notice error-line" role="alert">
      <div><p v-for="refusal in view.refused"><b>{{ refusal.control }} was refused.</b> {{ refusal.reason }}</p></div>
      <button class="link end" @click="act(['undo'])">Keep the earlier value{{ view.refused.length > 1 ? 's' : '' }}</button>
    </div>
    <p v-if="view.error" class="notice error-line" role="alert">{{ view.error }}</p>
    <div v-if="remarks && hidden !== remarks" class="notice" :class="{ 'warning-line': view.warnings.length }">
      <div>
        <p v-for="line in view.warnings"><b>Warning:</b> {{ line }}</p>
        <p v-for="line in view.notes"><b>Note:</b> {{ line }}</p>
      </div>
      <button class="link end" @click="hidden = remarks">Hide</button>
    </div>
    <div v-if="view.lesson" class="notice lesson">
      <p><b>{{ view.lesson.question }}</b> {{ view.lesson.claim }}</p>
      <div class="switch">
        <button v-for="(part, index) in view.lesson.parts" class="button" :aria-pressed="String(part.chosen)"
                @click="act(['lesson', view.lesson.name, index])">{{ index + 1 }}. {{ part.button }}</button>
      </div>
      <button class="link" @click="act(['leave'])">Close</button>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ hidden: '' }),
  computed: { remarks() { return [...this.view.warnings, ...this.view.notes].join(); } },
  // This part stands above every tab, so it is the one that asks how background work is going.
  // It waits for each answer, or its questions would pile up on a busy machine.
  watch: {
    'view.busy': {
      immediate: true,
      handler(busy) {
        clearTimeout(this.timer);
        if (busy) this.timer = setTimeout(() => this.act(['progress']), 400);
      },
    },
  },
  beforeDestroy() { clearTimeout(this.timer); },
};
</script>
