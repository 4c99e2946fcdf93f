<template>
  <div class="browser">
    <div v-if="!view.folders.length" class="empty">
      <h2>Browse the results of a sweep</h2>
      <p v-if="view.roots.length">There is no finished sweep in {{ view.roots.join(' or ') }} yet. Come back to
        this tab when one has ended.</p>
      <template v-else>
        <p>A sweep runs policies on many days in many settings, and saves them in a folder. The page opens
          only the folders that you name when you start it:</p>
        <pre v-text="'menumatch sweep study.toml --out results/first\nmenumatch dashboard --results results'"></pre>
      </template>
    </div>
    <template v-else>
      <div class="card controls">
        <div class="pick">
          <label for="pick-folder">Folder</label>
          <select id="pick-folder" :key="String(view.folders)" :value="view.folder" :title="view.folder" @change="act(['open', $event.target.value])">
            <option v-for="folder in view.folders" :key="folder" :value="folder">{{ folder }}</option>
          </select>
        </div>
        <p v-if="view.error" class="error-line" role="alert">{{ view.error }}</p>
        <div v-for="control in view.controls" :key="control.name" class="pick">
          <label :for="'pick-' + control.name">{{ control.label }}</label>
          <!-- Vue sets a box's value before it changes the options, so new options need a new box. -->
          <select :id="'pick-' + control.name" :key="String(control.options)" :value="control.value" @change="act(['pick', control.name, $event.target.value])">
            <option v-for="[value, label] in control.options" :key="value" :value="value">{{ label }}</option>
          </select>
        </div>
        <p v-for="fact in view.facts" class="muted">{{ fact }}</p>
      </div>
      <div v-if="view.charts.length" class="card pictures">
        <figure v-for="chart in view.charts" :key="chart.name" :data-chart="chart.name">
          <img :src="chart.image" :alt="chart.caption">
          <figcaption class="muted">{{ chart.caption }}</figcaption>
        </figure>
        <p v-for="line in view.warnings" class="warning-line"><b>Warning:</b> {{ line }}</p>
      </div>
    </template>
  </div>
</template>

<script>
module.exports = {
  // Whoever comes back to this window may have run a sweep meanwhile.
  mounted() { window.addEventListener('focus', this.look); },
  beforeDestroy() { window.removeEventListener('focus', this.look); },
  methods: { look() { this.act(['look']); } },
};
</script>
