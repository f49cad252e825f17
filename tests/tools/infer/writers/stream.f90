! A stream, from routines whose caller the draft is not given.
module movie
  implicit none
contains
  subroutine start_movie(unit, file, width, height)
    integer, intent(out) :: unit
    character(*), intent(in) :: file
    integer(2), intent(in) :: width, height
    open (newunit=unit, file=file, access='stream', convert='big_endian')
    write (unit) 'MOV1', width, height
  end subroutine start_movie

  subroutine add_frame(unit, time, width, height, pixels)
    integer, intent(in) :: unit
    integer(2), intent(in) :: width, height
    double precision, intent(in) :: time
    real, intent(in) :: pixels(width, height)
    write (unit) time
    write (unit) pixels
  end subroutine add_frame
end module movie
