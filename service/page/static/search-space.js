// The settled nodes of a search and the technique's own structure, as dots on one canvas.

const KINDS = {
  cells: { label: "Cells", colour: "conic-gradient(#e8a, #ec6, #6ca, #8ae, #e8a)", size: 2.6 },
  transit_nodes: { label: "Transit nodes", colour: "#8f7ad6", size: 1.5 },
  forward: { label: "Settled from the start", colour: "#10a88e", size: 1.2 },
  backward: { label: "Settled from the end", colour: "#f2792b", size: 1.2 },
  hubs: { label: "Hubs of both labels", colour: "#6a35c9", size: 2, isRinged: true },
  access_nodes: { label: "Access nodes", colour: "#6a35c9", size: 2.6, isRinged: true },
  landmarks: { label: "Landmarks", colour: "#c22a85", size: 3, isRinged: true },
};
const GOLDEN_ANGLE = 137.5; // cells with close numbers are neighbours, and get distant hues

function groupsOf(space) {
  const places = { ...space?.structure, forward: space?.forward, backward: space?.backward };
  return Object.entries(KINDS)
    .filter(([name]) => places[name]?.length)
    .map(([name, kind]) => ({ ...kind, places: places[name] }));
}

export const SearchSpace = L.Layer.extend({
  onAdd(map) {
    const pane = map.createPane("search");
    pane.style.zIndex = 350;
    this.canvas = L.DomUtil.create("canvas", "leaflet-zoom-hide", pane);
    this.groups = [];
    map.on("moveend resize", this.draw, this);
  },

  // Returns what the legend should list.
  show(space) {
    this.groups = groupsOf(space);
    this.draw();
    return this.groups;
  },

  draw() {
    const { canvas, _map: map } = this;
    const { x: width, y: height } = map.getSize();
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.strokeStyle = "#fff";
    pen.lineWidth = 1.5;
    const unit = Math.min(3, Math.max(1.7, map.getZoom() / 2.5 - 3.4));
    for (const { places, colour, size, isRinged } of this.groups) {
      for (const [lon, lat, cell] of places) {
        const { x, y } = map.latLngToContainerPoint([lat, lon]);
        pen.fillStyle = cell === undefined ? colour : `hsl(${cell * GOLDEN_ANGLE} 70% 74%)`;
        pen.globalAlpha = isRinged ? 1 : cell === undefined ? 0.75 : 0.4;
        pen.beginPath();
        pen.arc(x, y, size * unit, 0, 2 * Math.PI);
        pen.fill();
        if (isRinged) pen.stroke();
      }
    }
  },
});
