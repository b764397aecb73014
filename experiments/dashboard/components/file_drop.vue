<template>
  <!-- The input covers the whole box, and the browser lets it take a dropped file. -->
  <div class="file-drop" :class="{ over, filled, refused }">
    <input type="file" :aria-label="label" :disabled="disabled" @change="chosen"
           @dragenter="over = true" @dragleave="over = false" @drop="over = false">
    <strong>{{ label }}</strong>
    <span class="file-state" :role="refused ? 'alert' : null">{{ state }}</span>
    <span class="hint">{{ hint }}</span>
  </div>
</template>

<script>
module.exports = {
  data() {
    return { over: false };
  },
  methods: {
    chosen(event) {
      const file = event.target.files[0];
      if (!file) return;
      this.file = file;
      this.serial = (this.serial || 0) + 1;
      this.offer({ serial: this.serial, name: file.name, size: file.size });
      event.target.value = "";  // so that the same file can be chosen again, once mended
    },
  },
  watch: {
    // Nothing is read until the server asks for it, one piece at a time.
    async wanted(part) {
      if (!part || part.serial !== this.serial) return;
      const bytes = await this.file.slice(part.start, part.end).arrayBuffer().catch(() => null);
      this.piece(part, bytes && bytes.byteLength ? [bytes] : []);
    },
  },
};
</script>
