<template>
  <div class="sheets">
    <section class="card">
      <h2>The scenario</h2>
      <p class="muted">The settings in force. The commands on this page read this file.</p>
      <div class="file">
        <button class="button main" @click="act(['download', view.file])">Download {{ view.file }}</button>
      </div>
      <pre>{{ view.scenario }}</pre>
      <template v-if="view.notes.length">
        <h3>Assumed about the city</h3>
        <p v-for="note in view.notes" class="muted">{{ note }}</p>
      </template>
    </section>
    <section v-for="section in view.sections" class="card">
      <h2>{{ section.title }}</h2>
      <p class="muted">{{ section.line }}</p>
      <progress v-if="'progress' in section" :value="section.progress" aria-label="Runs done"></progress>
      <div v-for="(content, name) in section.files" class="file">
        <button class="button" :disabled="!section.ready" @click="act(['download', name])">Download {{ name }}</button>
        <span>{{ content }}</span>
      </div>
      <h3>The same figures from the command line</h3>
      <pre v-for="command in section.commands" class="command">{{ command }}</pre>
    </section>
  </div>
</template>
