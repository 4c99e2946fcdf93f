<template>
  <div class="chooser">
    <label v-for="side in ['supplier', 'request']">
      {{ side === 'supplier' ? 'Ask about' : 'or' }}
      <select :key="String(view[side].options)" :aria-label="'Choose a ' + view.nouns[side]" :value="view[side].chosen === null ? '' : view[side].chosen"
              @change="act(['choose', side, Number($event.target.value)])">
        <option value="" disabled>a {{ view.nouns[side] }}…</option>
        <option v-for="who in view[side].options" :key="who" :value="who">{{ view.nouns[side] }} {{ who }}</option>
      </select>
    </label>
    <div class="switch">
      <button v-for="question in ['answer', 'menu']" class="button" :aria-pressed="String(view.question === question)"
              @click="act(['ask', question])">Why this {{ question }}?</button>
    </div>
  </div>
</template>
