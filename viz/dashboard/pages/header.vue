<template>
  <header class="header">
    <h1>menumatch</h1>
    <nav role="tablist">
      <button v-for="tab in view.tabs" :key="tab" role="tab" :aria-selected="String(tab === view.tab)"
              @click="act(['tab', tab])">{{ tab }}</button>
    </nav>
    <span class="scenario" :title="view.scenario"><span v-if="view.old" class="flag">old</span> {{ view.scenario }}</span>
  </header>
</template>

<script>
// Each tab has an entry in the browser's history, so that Back and Forward move between tabs.
// The tab is in the address, since Solara overwrites an entry's state whenever the page scrolls.
const hashOf = tab => '#' + tab.toLowerCase().replaceAll(' ', '-');
const SAVING_MILLISECONDS = 60000;

module.exports = {
  mounted() {
    history.replaceState(history.state, '', hashOf(this.view.tab));
    window.addEventListener('popstate', this.followHistory);
  },
  beforeDestroy() { window.removeEventListener('popstate', this.followHistory); },
  watch: {
    'view.tab'(tab) {
      // An answer to Back may come after the next Back, and must not add an entry.
      const asked = (this.askedFor || []).indexOf(tab);
      if (asked >= 0) this.askedFor.splice(0, asked + 1);
      else if (location.hash !== hashOf(tab)) history.pushState(null, '', hashOf(tab));
      window.scrollTo(0, 0);
    },
    'file.serial'() {
      const link = document.createElement('a');
      link.download = this.file.name;
      link.href = URL.createObjectURL(new Blob([this.file.text]));
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), SAVING_MILLISECONDS);
    },
  },
  methods: {
    followHistory() {
      const tab = this.view.tabs.find(name => hashOf(name) === location.hash);
      const pending = this.askedFor || [];
      if (!tab || tab === (pending.at(-1) || this.view.tab)) return;
      this.askedFor = [...pending, tab];
      this.act(['tab', tab]);
    },
  },
};
</script>
