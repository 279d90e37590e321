// Which part of a network the canvas shows, and the pointer, wheel and buttons that change it.
"use strict";

class Camera {
  constructor(network, nodes) {
    Object.assign(this, { network, width: 1, height: 1, box: boxAround(nodes) });
    Object.assign(this, { home: this.box, seesAll: nodes === network.placed });
  }

  resize(width, height) {
    const { left, right, bottom, top } = this.box;
    const scales = [(width - 56) / (right - left || 1), (height - 56) / (top - bottom || 1)];
    const [xScale, yScale] = this.network.isMap ? [least(scales), least(scales)] : scales;
    Object.assign(this, { width, height, xScale, yScale, x: (left + right) / 2, y: (bottom + top) / 2 });
  }

  point({ x, y }) {
    return {
      x: this.width / 2 + (x - this.x) * this.xScale,
      y: this.height / 2 - (y - this.y) * this.yScale,
    };
  }

  /** The inverse of `point`. */
  at(x, y) {
    return {
      x: this.x + (x - this.width / 2) / this.xScale,
      y: this.y - (y - this.height / 2) / this.yScale,
    };
  }

  sees({ x, y }) {
    return (
      x != null &&
      2 * Math.abs(x - this.x) * this.xScale <= this.width &&
      2 * Math.abs(y - this.y) * this.yScale <= this.height
    );
  }

  centre({ x, y }, zoom = 1) {
    const { left, right, bottom, top } = this.box;
    const [across, up] = [(right - left || 1) / 2 / zoom, (top - bottom || 1) / 2 / zoom];
    this.box = { left: x - across, right: x + across, bottom: y - up, top: y + up };
    this.resize(this.width, this.height);
  }

  /** The point that is `fixed` stays where it is on the screen. */
  zoom(factor, fixed = this) {
    this.centre(
      { x: fixed.x + (this.x - fixed.x) / factor, y: fixed.y + (this.y - fixed.y) / factor },
      factor,
    );
  }

  /** The handlers are properties, so that those of the next run replace them. */
  attach(shown) {
    const { canvas, trace } = shown;
    let [grip, dragged, frame] = [null, false, null];
    const redraw = () => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => shown.draw());
    };
    const under = (event) => this.at(event.offsetX, event.offsetY);
    canvas.onpointerdown = (event) => {
      [grip, dragged] = [{ ...under(event), from: [event.offsetX, event.offsetY] }, false];
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!grip) {
        const node = shown.nodeAt(event.offsetX, event.offsetY);
        canvas.title = node == null ? "" : trace.about(node, shown.sizes.get(node));
        return;
      }
      dragged ||= Math.hypot(event.offsetX - grip.from[0], event.offsetY - grip.from[1]) > 4;
      if (!dragged) return;
      this.centre({ x: this.x + grip.x - under(event).x, y: this.y + grip.y - under(event).y });
      redraw();
    };
    canvas.onpointerup = (event) => {
      const node = dragged ? null : shown.nodeAt(event.offsetX, event.offsetY);
      if (node != null) update({ node });
    };
    canvas.onlostpointercapture = () => (grip = null);
    canvas.onwheel = (event) => {
      // Until the canvas is clicked, the wheel scrolls the page.
      if (!event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, under(event));
      redraw();
    };
    const buttons = {
      "zoom-in": () => this.zoom(2, this.sees(this.chosen(shown)) ? this.chosen(shown) : this),
      "zoom-out": () => this.zoom(0.5),
      "zoom-path": () => (this.box = this.home),
      "zoom-all": () => (this.box = boxAround(this.network.placed)),
    };
    for (const [id, act] of Object.entries(buttons)) byId(id).onclick = () => (act(), redraw());
    byId("zoom-path").hidden = this.seesAll;
    window.onresize = () => networkView === shown && canvas.offsetParent && redraw();
  }

  chosen({ view }) {
    return this.network.nodes.get(view.node);
  }
}
