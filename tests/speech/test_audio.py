import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.voices import write_wav
from vla_bt.errors import InputError
from vla_bt.speech import decode_audio, read_audio
from vla_bt.speech.audio import RATE, Resampler

FORMATS = [
    ("wav", "pcm_u8", 8000, "mono"),
    ("wav", "pcm_s16le", 44100, "stereo"),
    ("wav", "pcm_s24le", 96000, "5.1"),
    ("wav", "pcm_f32le", 22050, "mono"),
    ("flac", "flac", 48000, "stereo"),
    ("ogg", "libopus", 48000, "mono"),
    ("webm", "libopus", 48000, "stereo"),
    ("mp3", "libmp3lame", 44100, "stereo"),
    ("mp3", "libmp3lame", 16000, "mono"),
    ("ipod", "aac", 44100, "mono"),
]


def tone(seconds, rate=RATE):
    return (0.3 * np.sin(2 * np.pi * 440 * np.arange(int(seconds * rate)) / rate)).astype(np.float32)


def pitch(samples):
    return np.abs(np.fft.rfft(samples)).argmax() * RATE / len(samples)


def record(path, container, codec, rate, layout):
    with av.open(str(path), "w", format=container) as file:
        stream = file.add_stream(codec, rate=rate, layout=layout)
        frame = av.AudioFrame.from_ndarray(tone(3, rate)[None], format="flt", layout="mono")
        frame.sample_rate, frame.pts = rate, 0
        file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return path


@pytest.mark.parametrize("kind", FORMATS, ids=str)
def test_a_recording_is_read_by_its_content_whatever_it_is_called(tmp_path, kind):
    samples = read_audio(record(tmp_path / "command.txt", *kind))

    assert len(samples) / RATE == pytest.approx(3, abs=0.1)
    assert pitch(samples) == pytest.approx(440, abs=2)


@pytest.mark.parametrize("kept", [0.01, 0.6])
@pytest.mark.parametrize("kind", FORMATS, ids=str)
def test_part_of_a_recording_is_refused(tmp_path, kind, kept):
    data = record(tmp_path / "command", *kind).read_bytes()

    with pytest.raises(InputError, match="truncated"):
        decode_audio(data[: int(len(data) * kept)])


def test_a_wav_that_was_recorded_through_a_pipe_is_whole(tmp_path):
    data = write_wav(tmp_path / "a.wav", tone(1)).read_bytes()

    assert len(decode_audio(data[:40] + b"\xff\xff\xff\x7f" + data[44:])) == RATE


@pytest.mark.parametrize(
    ("samples", "cause"),
    [(tone(0), "empty"), (tone(0.05), "too short"), (tone(31), "too long"), (tone(1) * 0 + 0.1, "silent")],
)
def test_unusable_audio_is_refused_with_its_cause(tmp_path, samples, cause):
    with pytest.raises(InputError, match=f"a.wav: is {cause}"):
        read_audio(write_wav(tmp_path / "a.wav", samples))


def test_a_missing_or_empty_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.wav: cannot be read"):
        read_audio(tmp_path / "a.wav")
    with pytest.raises(InputError, match="is empty"):
        decode_audio(b"")


def test_a_playlist_is_not_followed(tmp_path):
    write_wav(tmp_path / "a.wav", tone(1))
    (tmp_path / "list.wav").write_text("ffconcat version 1.0\nfile a.wav\n")

    with pytest.raises(InputError, match="is not WAV"):
        read_audio(tmp_path / "list.wav")


@given(st.sampled_from([b"RIFF1234WAVE", b"fLaC", b"OggS", b"\x1aE\xdf\xa3", b"1234ftyp", b"ID3"]), st.binary())
def test_rubbish_after_a_good_signature_is_only_bad_input(signature, rubbish):
    with pytest.raises(InputError):
        decode_audio(signature + rubbish)


def test_a_microphone_that_cannot_do_16_khz_is_resampled_as_it_goes():
    resample = Resampler()

    samples = np.concatenate([resample(block, 44100) for block in np.array_split(tone(1, 44100), 31)])

    assert len(samples) == pytest.approx(RATE, abs=50)
    assert pitch(samples) == pytest.approx(440, abs=2)
