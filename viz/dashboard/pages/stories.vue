<template>
  <div class="stories">
    <!-- On a narrow screen there are no column heads, and each cell shows its data-label. -->
    <section v-for="(card, index) in view.cards" :key="index" class="card policy story" :style="{ '--policy': card.colour }">
      <header>
        <h2>{{ card.who ? card.who + ' under ' : '' }}{{ card.name }}</h2>
        <dl><div v-for="[name, value] in card.facts"><dt>{{ name }}</dt><dd>{{ value }}</dd></div></dl>
      </header>
      <div v-if="card.shift" class="shift muted" aria-label="The shift so far">
        {{ card.shift.start }}
        <div>
          <i class="idle" :style="{ width: card.shift.so_far + '%' }"></i>
          <i v-for="block in card.shift.blocks" :class="block.look" :style="{ left: block.left + '%', width: block.width + '%' }"></i>
        </div>
        {{ card.shift.end }}
      </div>
      <p v-if="card.summary" class="summary">{{ card.summary }}</p>
      <p v-if="card.sentence" class="sentence"><b v-if="card.when">{{ card.when }}:</b> {{ card.sentence }}</p>
      <table v-if="card.rows && card.rows.length">
        <colgroup><col v-for="width in [7.6, ...view.terms.map(() => 3.8), 5.4, 0, view.logit ? 9.4 : 8.4, 9]" :style="{ width: width ? width + 'em' : 'auto' }"></colgroup>
        <thead>
          <tr>
            <th class="left">{{ card.column }}</th>
            <th v-for="term in view.terms" :title="term.hint">{{ term.title }}<br v-if="term.unit">{{ term.unit }}</th>
            <th title="The platform’s belief that the request reaches their threshold.">Believed<br>acceptable</th>
            <th class="drawn">
              <div class="across">Utility to the {{ view.nouns.supplier }}</div>
              <div class="axis"><span v-for="[left, label] in view.ticks" :style="{ left: left + '%' }">{{ label }}</span></div>
            </th>
            <th>{{ view.logit ? 'Utility ± error,' : 'Utility and' }}<br>{{ view.logit ? 'and ' : '' }}threshold</th>
            <th class="left">Answer</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="row in card.rows">
            <td class="left"><button class="link" @click="act(['choose', row.side, row.who])">{{ view.nouns[row.side] }} {{ row.who }}</button>{{ bundled(row) }}</td>
            <td v-for="(term, column) in view.terms" :data-label="term.title + ' ' + term.unit">{{ row.terms[column] }}</td>
            <td data-label="Believed acceptable">{{ row.chance }}</td>
            <td class="drawn">
              <div class="track">
                <i v-if="'low' in row.scale" class="band" :style="{ left: row.scale.low + '%', width: row.scale.high - row.scale.low + '%' }"></i>
                <i v-if="'believed' in row.scale" class="believed" :style="{ left: row.scale.believed + '%' }"></i>
                <i v-if="'threshold' in row.scale" class="threshold" :style="{ left: row.scale.threshold + '%' }"></i>
                <i v-if="'perceived' in row.scale" class="ring" :style="{ left: row.scale.perceived + '%' }"></i>
                <i v-if="'utility' in row.scale" class="dot" :style="{ left: row.scale.utility + '%' }"></i>
              </div>
            </td>
            <td data-label="Utility and threshold">{{ row.utility }}</td>
            <td class="left answer"><span class="pill" :class="row.fate">{{ row.answer }}</span></td>
          </tr>
        </tbody>
      </table>
      <table v-if="card.menu && card.menu.length" class="reasons">
        <thead>
          <tr>
            <th class="left">{{ card.column }}</th>
            <th v-for="term in view.terms" :title="term.hint">{{ term.title }}<br v-if="term.unit">{{ term.unit }}</th>
            <th v-for="title in card.with_time ? TIME_TITLES : []">{{ title }}<template v-if="view.currency"><br>({{ view.currency }})</template></th>
            <th title="As the platform believed, given the rest of the menu.">Chance of{{ card.with_bonuses ? ' a pick' : '' }}<br>{{ card.with_bonuses ? 'no bonus → with it' : 'a pick' }}</th>
            <th title="That it is picked, and no rival gets the request.">Chance of<br>a match</th>
            <th title="The chance of a match, times the reward.">Worth<template v-if="view.currency"><br>({{ view.currency }})</template></th>
            <th class="left wide">{{ view.side === 'supplier' ? 'Rivals: also shown this request' : 'Rivals: also on their menu' }}</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="row in card.menu" :class="{ 'left-off': row.reason }">
            <td class="left"><button class="link" @click="act(['choose', row.side, row.who])">{{ view.nouns[row.side] }} {{ row.who }}</button>{{ bundled(row) }}</td>
            <td v-for="(term, column) in view.terms" :data-label="term.title + ' ' + term.unit">{{ row.terms[column] }}</td>
            <td v-for="(title, column) in card.with_time ? TIME_TITLES : []" :data-label="title">{{ row.time ? row.time[column] : '-' }}</td>
            <td v-if="row.reason" colspan="4" class="left note"><b>Left off.</b> {{ row.reason }}</td>
            <template v-else>
              <td data-label="Chance of a pick">{{ row.figures.picked }}</td>
              <td data-label="Chance of a match">{{ row.figures.matched }}</td>
              <td data-label="Worth">{{ row.figures.worth }}</td>
              <td data-label="Rivals" class="left wide rivals">
                <button v-for="who in row.rivals" class="link" @click="act(['choose', view.side, who])">{{ view.nouns[view.side] }} {{ who }}</button>
                <span v-if="row.more">and {{ row.more }} more</span><span v-if="!row.rivals.length" class="muted">none</span>
              </td>
            </template>
          </tr>
        </tbody>
      </table>
      <div v-if="card.rows && card.rows.length" class="keys muted">
        <span>Private: <i class="dot"></i>utility <template v-if="view.logit"><i class="ring"></i>with its error</template> <i class="threshold"></i>threshold</span>
        <span title="Before any answers. The band holds 80% of the platform’s guesses.">Believed: <i class="band"></i>utility <i class="believed"></i>threshold</span>
        <span>{{ card.note }}</span>
      </div>
      <p v-if="card.menu && card.note" class="muted">{{ card.note }}</p>
      <p v-if="card.others && card.others.length" class="muted">Also offered to the {{ view.nouns.supplier }}s {{ card.others.join(', ') }}.</p>
      <div v-if="card.history && card.history.length" class="history">
        <span class="muted">{{ card.summary ? 'Latest offers' : 'By period' }}</span>
        <button v-for="moment in card.history" :class="{ now: moment.now }" @click="act(['show', moment.step])">
          <i class="key" :class="moment.look"></i>{{ moment.text }}
        </button>
        <span v-if="(card.rows || card.menu || []).length" class="muted hint">{{ view.hints[index] }}</span>
      </div>
    </section>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ TIME_TITLES: ['Time', 'Net'] }),
  methods: { bundled: row => (row.side === 'request' && row.orders > 1 ? ` +${row.orders - 1}` : '') },
};
</script>
