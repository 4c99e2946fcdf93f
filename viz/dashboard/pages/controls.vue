<template>
  <div class="card controls">
    <details v-for="group in view.groups" :key="group.title" :open="group.open">
      <summary>{{ group.title }}<span v-if="group.fields.some(field => field.error)" class="flag">refused</span></summary>
      <div class="fields">
        <div v-for="field in group.fields" :key="field.name" class="field" :class="{ wide: field.wide }"
             :style="{ gridArea: field.cell }" :data-control="field.name">
          <label :for="'set-' + field.name">{{ field.label }}</label>
          <select v-if="field.options" :key="String(field.options)" :id="'set-' + field.name" :aria-invalid="String(!!field.error)"
                  :value="field.value" @change="act(['edit', field.name, $event.target.value])">
            <option v-for="option in field.options" :value="option">{{ (field.names || {})[option] || option || 'unset' }}</option>
          </select>
          <input v-else :id="'set-' + field.name" :aria-invalid="String(!!field.error)" maxlength="5000" spellcheck="false" autocomplete="off"
                 :placeholder="field.empty" :value="shown(field)"
                 @input="type(field, $event)" @change="send(field, $event)" @blur="finish(field)">
          <input v-if="field.slider" type="range" :aria-label="'Slide ' + field.name.replace(/[._]/g, ' ')"
                 :min="field.slider.min" :max="field.slider.max" :step="field.slider.step"
                 :value="sliderAt(field)"
                 @input="type(field, $event)" @change="send(field, $event)" @blur="finish(field)">
          <p v-if="field.error" class="error-line">{{ field.error }}</p>
          <p class="muted">{{ field.help }}</p>
          <details v-if="field.source" class="muted source"><summary>Source</summary>{{ field.source }}</details>
        </div>
      </div>
    </details>
    <button class="button" @click="drafts = {}; act(['restore'])">Restore the settings</button>
  </div>
</template>

<script>
module.exports = {
  // What is being typed must outlive a redraw. Once it is finished, the server's next word holds,
  // even where the server spells the value in another way.
  data: () => ({ drafts: {} }),
  watch: {
    view() {
      for (const [name, draft] of Object.entries(this.drafts)) {
        if (draft.finished) this.$delete(this.drafts, name);
      }
    },
  },
  methods: {
    shown(field) { return field.name in this.drafts ? this.drafts[field.name].text : field.value; },
    sliderAt(field) {
      const draft = this.drafts[field.name];
      return draft && isFinite(parseFloat(draft.text)) ? draft.text : field.slider.at;
    },
    type(field, event) { this.$set(this.drafts, field.name, { text: event.target.value, finished: false }); },
    finish(field) { if (field.name in this.drafts) this.drafts[field.name].finished = true; },
    send(field, event) {
      this.finish(field);
      this.act(['edit', field.name, event.target.value]);
    },
  },
};
</script>
