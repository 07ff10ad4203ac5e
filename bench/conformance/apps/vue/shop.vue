<script setup>
import { computed, onMounted, ref } from 'vue';

const [fruit, query, status, isSeen, footer] = [ref([]), ref(''), ref('new'), ref(false), ref()];
const shown = computed(() => fruit.value.filter((name) => name.includes(query.value)));

onMounted(async () => {
  new IntersectionObserver((entries) => {
    isSeen.value = entries.at(-1).isIntersecting;
  }).observe(footer.value);
  fruit.value = await (await fetch('/fruit.json')).json();
});

function finish() {
  status.value = 'saved';
}

function save() {
  setTimeout(finish, 20); // PLANTED
}
</script>

<template>
  <input v-model="query" type="search" />
  <button type="button" @click="save">Save</button>
  <output>{{ status }}</output>
  <TransitionGroup tag="ul" style="height: 200vh">
    <li v-for="name in shown" :key="name">{{ name }}</li>
  </TransitionGroup>
  <footer ref="footer">{{ isSeen ? 'seen' : 'unseen' }}</footer>
</template>

<style>
.v-leave-active {
  opacity: 0;
  transition: opacity 100ms;
}
</style>
