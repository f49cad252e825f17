program main
  use movie
  implicit none
  character(len=200) :: file, argument
  integer :: unit, frame, i
  integer(2) :: n

  call get_command_argument(1, file)
  call get_command_argument(2, argument); read (argument, *) n
  call start_movie(unit, file, n, n + 3_2)
  do frame = 1, n + 1
    call add_frame(unit, 0.1d0 * frame, n, n + 3_2, [(i + 0.5 * frame, i = 1, n * (n + 3))])
  end do
end program main
