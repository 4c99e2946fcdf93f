<template>
  <div class="choices">
    <section class="intro">
      <h2>What should a platform offer drivers who are free to say no?</h2>
      <p>Each period, <b>suppliers</b> (drivers) and <b>requests</b> (rides or parcels) arrive. The platform shows
        each supplier a short <b>menu</b> of requests, without knowing their tastes. Each picks one, or says no. If
        several pick the same request, one gets it, and the others have a <b>failed selection</b>. A <b>policy</b> is
        a way to make the menus. Here, two policies face the very same day.</p>
    </section>
    <section>
      <h2>Choose a market, and watch a day</h2>
      <p v-if="view.city">Each is played on your city, <b>{{ view.city }}</b>, in place of its own. The lessons keep their made-up cities.</p>
      <div class="cards">
        <button v-for="preset in view.presets" class="card" :data-preset="preset.name" :aria-pressed="String(preset.chosen)"
                @click="act(['preset', preset.name])">
          <h3>{{ preset.title }}<span v-if="preset.chosen" class="pill">in force</span></h3>
          <p>{{ preset.line }}</p>
        </button>
      </div>
    </section>
    <section>
      <h2>Or take a lesson</h2>
      <div class="cards lessons">
        <button v-for="lesson in view.lessons" class="card" :data-lesson="lesson.name" @click="act(['lesson', lesson.name, 0])">
          <h3>{{ lesson.title }}</h3>
          <p>{{ lesson.line }}</p>
        </button>
      </div>
    </section>
    <p class="muted">The built-in cities are made up, and so are many of these markets’ values. They show how things
      work, and forecast nothing about a real platform.</p>
  </div>
</template>
