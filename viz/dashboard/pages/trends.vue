<template>
  <div class="trends" :class="{ street: view.working_day }">
    <section v-for="(chart, index) in view.charts" :key="index" class="card chart" :class="{ wide: chart.wide, policy: chart.policy }"
             :style="{ '--policy': chart.policy && chart.policy.colour }">
      <h3 v-if="chart.title" :title="chart.hint">{{ chart.title }}</h3>
      <select v-else :key="String(view.options)" :aria-label="'Indicator of chart ' + (index + 1)" :title="chart.hint" :value="chart.name"
              @change="act(['chart', chart.slot, $event.target.value])">
        <option v-for="[name, label] in view.options" :value="name">{{ label }}</option>
      </select>
      <div class="series">
        <span v-if="chart.policy" :title="chart.policy.name"><b class="name">{{ chart.policy.name }}</b></span>
        <span v-for="line in chart.lines" :title="line.name">
          <i :class="{ dashed: line.dashed }" :style="{ borderColor: line.colour }"></i>
          <span class="name">{{ line.name }}</span><b>{{ line.last }}</b>
        </span>
      </div>
      <p v-if="chart.note" class="muted">{{ chart.note }}</p>
      <div class="plot">
        <svg role="img" :aria-label="chart.hint">
          <g v-for="[height, label] in chart.y">
            <line x2="100%" :y1="100 - height + '%'" :y2="100 - height + '%'" class="rule"/>
            <text x="-6" :y="100 - height + '%'" dy="4" text-anchor="end">{{ label }}</text>
          </g>
          <text v-for="[x, label] in chart.x" :x="x + '%'" y="100%" dy="15" text-anchor="middle">{{ label }}</text>
          <text x="50%" y="100%" dy="29" text-anchor="middle">{{ chart.across }}</text>
          <svg viewBox="0 0 100 100" preserveAspectRatio="none">
            <polygon v-for="area in chart.areas" :points="area.points.join(' ')" :class="area.look"/>
            <polyline v-for="line in chart.lines" :points="line.points.join(' ')" :stroke="line.colour" :class="{ dashed: line.dashed }"/>
          </svg>
          <template v-for="line in chart.lines" v-if="!line.dashed">
            <circle v-for="[x, y] in line.points.slice(-1)" :cx="x + '%'" :cy="y + '%'" r="3.5" :fill="line.colour"/>
          </template>
        </svg>
      </div>
    </section>
  </div>
</template>
