"""One function a result, each giving the View that every format renders."""
