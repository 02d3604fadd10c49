// One attempt at a WebRTC data channel. The server offers, and the browser answers.

import { token } from "./stream.js";

const GATHER_MS = 1500;
const CONNECT_MS = 10000;

export class PeerChannel {
  constructor(onMessage, onOpen) {
    Object.assign(this, { onMessage, onOpen, name: token(), opened: false, failed: !window.RTCPeerConnection });
  }

  get open() {
    return !this.failed && this.channel?.readyState === "open";
  }

  // What the server still needs to hear, as fields of a Request.
  get signal() {
    return this.opened || this.failed ? null : { call: this.name, answer: this.answer };
  }

  async accept(offer) {
    if (offer.call !== this.name || this.connection || this.failed) return;
    try {
      this.connection = new RTCPeerConnection({
        iceServers: offer.ice_servers,
        iceTransportPolicy: offer.turn_only ? "relay" : "all",
      });
      this.channel = this.connection.createDataChannel("pcm", { negotiated: true, id: 0 });
      this.channel.onmessage = ({ data }) => this.onMessage(JSON.parse(data));
      this.channel.onclose = () => this.close();
      this.channel.onopen = () => {
        this.opened = true;
        this.onOpen();
      };
      setTimeout(() => this.opened || this.close(), CONNECT_MS);
      await this.connection.setRemoteDescription({ type: "offer", sdp: offer.sdp });
      await this.connection.setLocalDescription();
      await this.gathered();
      this.answer = this.connection.localDescription.sdp;
    } catch {
      this.close();
    }
  }

  // A STUN or TURN server that does not answer would hold gathering up for half a minute.
  gathered() {
    return new Promise((resolve) => {
      this.connection.onicecandidate = ({ candidate }) => candidate || resolve();
      setTimeout(resolve, GATHER_MS);
    });
  }

  close() {
    this.failed = true;
    this.connection?.close();
  }
}
